#include "base/memory.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum {
    CACHE_LINE = 64,
    HUGE_PAGE = 2 << 20,
    RECYCLED = 16 << 20, /* a block up to this size is mostly made of pages that were just freed */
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
    size_t alignment = bytes < HUGE_PAGE ? CACHE_LINE : HUGE_PAGE;
    char *block = aligned_alloc(alignment, round_up(bytes > 0 ? bytes : 1, alignment));
    if (block && bytes > HUGE_PAGE && bytes % HUGE_PAGE) {
        madvise(block + bytes / HUGE_PAGE * HUGE_PAGE, HUGE_PAGE, MADV_NOHUGEPAGE);
    }
    tcg_prefer_huge_pages(bytes <= RECYCLED ? block : NULL, bytes);
    return block;
}

/* Only those that it fills, so that no more is resident than was asked for. */
void tcg_prefer_huge_pages(void *block, size_t bytes)
{
    if (block && bytes >= HUGE_PAGE) {
        madvise(block, bytes / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
    }
}

void tcg_release_pages(void *start, size_t bytes)
{
    size_t lead = round_up((uintptr_t)start, HUGE_PAGE) - (uintptr_t)start;
    if (bytes >= lead + HUGE_PAGE) {
        madvise((char *)start + lead, (bytes - lead) / HUGE_PAGE * HUGE_PAGE, MADV_DONTNEED);
    }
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

void *tcg_take_copy(tcg_arena *arena, const void *object, size_t size)
{
    void *copy = tcg_take(arena, 1, size);
    return copy ? memcpy(copy, object, size) : NULL;
}

bool tcg_arena_allocate(tcg_arena *arena)
{
    arena->base = tcg_alloc(arena->used, 1);
    arena->used = 0;
    return arena->base != NULL;
}
