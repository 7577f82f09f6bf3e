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

/* `first` has the first row that each of the factor's stands for. */
static bool expand(tcg_supernodes *S, const cholmod_factor *factor, const int32_t *first)
{
    const SuiteSparse_long *start = factor->pi;
    const SuiteSparse_long *row = factor->s;
    *S = (tcg_supernodes){first[factor->n], .count = (int)factor->nsuper};
    for (int64_t e = 0; e < start[S->count]; e++) {
        S->indices += first[row[e] + 1] - first[row[e]];
    }
    if (!allocate(S)) {
        return false;
    }
    int64_t next = 0;
    for (int s = 0; s <= S->count; s++) {
        S->first[s] = first[((const SuiteSparse_long *)factor->super)[s]];
        S->start[s] = next;
        for (int64_t e = start[s]; s < S->count && e < start[s + 1]; e++) {
            for (int i = first[row[e]]; i < first[row[e] + 1]; i++) {
                S->row[next++] = i;
            }
        }
    }
    return true;
}

bool tcg_supernodes_create(tcg_supernodes *S, const cholmod_factor *factor, const int32_t *start,
                           int most)
{
    const SuiteSparse_long *order = factor->Perm;
    int32_t *first = tcg_alloc_zero(factor->n + 1, sizeof *first);
    for (size_t k = 0; first && k < factor->n; k++) {
        first[k + 1] = first[k] + (start ? start[order[k] + 1] - start[order[k]] : 1);
    }
    *S = (tcg_supernodes){0};
    bool ok = first && expand(S, factor, first);
    free(first);
    if (!ok) {
        return false;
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
