#include "base/memory.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum {
    CACHE_LINE = 64,
    HUGE_PAGE = 2 << 20,
};

static size_t round_up(size_t bytes, size_t unit)
{
    return (bytes + unit - 1) / unit * unit;
}

void *tcg_alloc(size_t count, size_t size)
{
    if (size && count > PTRDIFF_MAX / 2 / size) {
        return NULL;
    }
    size_t bytes = count * size;
    if (bytes < HUGE_PAGE / 2) {
        return aligned_alloc(CACHE_LINE, round_up(bytes + 1, CACHE_LINE));
    }
    /* Large arrays are streamed at every step: huge pages spare the TLB and the first touch. */
    void *block = aligned_alloc(HUGE_PAGE, round_up(bytes, HUGE_PAGE));
    if (block) {
        madvise(block, round_up(bytes, HUGE_PAGE), MADV_HUGEPAGE);
    }
    return block;
}

void *tcg_alloc_zero(size_t count, size_t size)
{
    void *block = tcg_alloc(count, size);
    return block ? memset(block, 0, count * size) : NULL;
}

bool tcg_copy_array(void *copy, const void *array, size_t count, size_t size)
{
    void *block = array ? tcg_alloc(count, size) : NULL;
    if (block) {
        memcpy(block, array, count * size);
    }
    memcpy(copy, &block, sizeof block);
    return block || !array;
}

void *tcg_take(tcg_arena *arena, size_t count, size_t size)
{
    void *array = arena->base ? arena->base + arena->used : NULL;
    arena->used += round_up(count * size, CACHE_LINE);
    return array;
}

bool tcg_arena_allocate(tcg_arena *arena)
{
    arena->base = tcg_alloc(arena->used, 1);
    arena->used = 0;
    return arena->base != NULL;
}
