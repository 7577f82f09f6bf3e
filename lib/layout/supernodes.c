#include "layout/supernodes.h"

#include "base/memory.h"

#include <cholmod.h>
#include <stdlib.h>
#include <string.h>

static void lay_out(tcg_supernodes *S, tcg_arena *arena)
{
    S->first = tcg_take(arena, (size_t)S->count + 1, sizeof *S->first);
    S->start = tcg_take(arena, (size_t)S->count + 1, sizeof *S->start);
    S->row = tcg_take(arena, S->indices, sizeof *S->row);
    S->parent = tcg_take(arena, S->count, sizeof *S->parent);
    S->owner = tcg_take(arena, S->count, sizeof *S->owner);
    S->block = arena->base;
    S->bytes = arena->used;
}

static bool allocate(tcg_supernodes *S)
{
    tcg_arena arena = {0};
    lay_out(S, &arena);
    bool ok = tcg_arena_allocate(&arena);
    lay_out(S, &arena);
    S->bytes = ok ? S->bytes : 0;
    return ok;
}

static int supernode_of(const tcg_supernodes *S, int column)
{
    int low = 0;
    for (int high = S->count; high - low > 1;) {
        int middle = low + (high - low) / 2;
        *(S->first[middle] <= column ? &low : &high) = middle;
    }
    return low;
}

bool tcg_supernodes_create(tcg_supernodes *S, const cholmod_factor *factor, int most)
{
    const SuiteSparse_long *start = factor->pi;
    *S = (tcg_supernodes){(int)factor->n, (int)factor->nsuper, .indices = start[factor->nsuper]};
    if (!allocate(S)) {
        return false;
    }
    for (int s = 0; s <= S->count; s++) {
        S->first[s] = (int32_t)((const SuiteSparse_long *)factor->super)[s];
        S->start[s] = start[s];
    }
    for (int64_t i = 0; i < S->indices; i++) {
        S->row[i] = (int32_t)((const SuiteSparse_long *)factor->s)[i];
    }
    for (int s = 0; s < S->count; s++) {
        bool is_root = tcg_height(S, s) == tcg_width(S, s);
        S->parent[s] = is_root ? -1 : supernode_of(S, S->row[S->start[s] + tcg_width(S, s)]);
    }
    return tcg_cut_tree(S, most);
}

bool tcg_supernodes_copy(tcg_supernodes *copy, const tcg_supernodes *S)
{
    *copy = *S;
    return allocate(copy) && memcpy(copy->block, S->block, S->bytes);
}

void tcg_supernodes_free(tcg_supernodes *S)
{
    free(S->block);
    *S = (tcg_supernodes){0};
}
