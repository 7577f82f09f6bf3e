/* Allocation. Everything is aligned to a cache line and released with free(). */
#ifndef TCG_MEMORY_H
#define TCG_MEMORY_H

#include <stdbool.h>
#include <stddef.h>

/* NULL on overflow or failure, and never for a count of zero. */
void *tcg_alloc(size_t count, size_t size);
void *tcg_alloc_zero(size_t count, size_t size);

/* For a large one of those blocks that every step reads. Huge pages spare the TLB, but under a
 * hypervisor that takes free memory back, fresh ones cost six times as much to touch. So ask once
 * the block has been filled, and the kernel converts it in the background. */
void tcg_prefer_huge_pages(void *block, size_t bytes);

/* Gives back the whole pages of a part of a block that will not be used again. */
void tcg_release_pages(void *start, size_t bytes);

/* Sets the pointer at `copy` to a copy of the array, or to NULL for NULL. False if memory ran out.
 */
bool tcg_copy_array(void *copy, const void *array, size_t count, size_t size);

/* Many arrays in one block. A layout function calls tcg_take for each of them and is run twice:
 * on an empty arena to measure, and on the allocated block to hand out the pointers. */
typedef struct tcg_arena {
    char *base;
    size_t used;
} tcg_arena;

void *tcg_take(tcg_arena *arena, size_t count, size_t size);

/* Room for one object, which on the second run gets a copy of that one. */
void *tcg_take_copy(tcg_arena *arena, const void *object, size_t size);

static inline double *tcg_take_doubles(tcg_arena *arena, size_t count)
{
    return tcg_take(arena, count, sizeof(double));
}

/* Turns a measured arena into a fresh block of that size, ready for the second run. */
bool tcg_arena_allocate(tcg_arena *arena);

#endif
