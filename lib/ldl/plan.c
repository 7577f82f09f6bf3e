#include "ldl/plan.h"

#include "base/memory.h"
#include "kernels/ldl.h"

#include <string.h>

static void lay_out(tcg_plan *P, tcg_arena *arena, size_t count)
{
    P->first_child = tcg_take(arena, count, sizeof *P->first_child);
    P->sibling = tcg_take(arena, count, sizeof *P->sibling);
    P->stack = tcg_take(arena, count, sizeof *P->stack);
    P->offset = tcg_take(arena, count, sizeof *P->offset);
    P->block = arena->base;
}

static int64_t larger(int64_t a, int64_t b)
{
    return a > b ? a : b;
}

static int64_t update_size(const tcg_supernodes *S, int s)
{
    int below = tcg_height(S, s) - tcg_width(S, s);
    return (int64_t)below * tcg_padded(below);
}

bool tcg_plan_create(tcg_plan *P, const tcg_supernodes *S)
{
    tcg_arena arena = {0};
    *P = (tcg_plan){0};
    lay_out(P, &arena, S->count);
    if (!tcg_arena_allocate(&arena)) {
        return false;
    }
    lay_out(P, &arena, S->count);
    memset(P->first_child, -1, S->count * sizeof *P->first_child);
    for (int s = S->count - 1; s >= 0; s--) {
        int parent = S->parent[s];
        P->stack[s] = parent >= 0 && !P->stack[parent];
        if (parent >= 0) {
            P->sibling[s] = P->first_child[parent];
            P->first_child[parent] = s;
        }
    }
    int64_t top[TCG_OWNERS][2] = {{0}};
    for (int s = 0; s < S->count; s++) {
        int owner = S->owner[s];
        int stack = P->stack[s];
        P->offset[s] = top[owner][stack];
        top[owner][stack] += update_size(S, s);
        P->stacks[owner][stack] = larger(P->stacks[owner][stack], top[owner][stack]);
        P->columns[owner] = larger(
            P->columns[owner], (int64_t)tcg_stride_of_columns(tcg_height(S, s)) * tcg_width(S, s));
        P->height[owner] = (int)larger(P->height[owner], tcg_height(S, s));
        for (int child = P->first_child[s]; child >= 0; child = P->sibling[child]) {
            if (S->owner[child] == owner && P->offset[child] < top[owner][!stack]) {
                top[owner][!stack] = P->offset[child];
            }
        }
    }
    return true;
}

void tcg_plan_remainder(const tcg_plan *P, const tcg_supernodes *S, int s, int64_t needed[2])
{
    needed[0] = needed[1] = 0;
    for (int t = 0; t < S->count; t++) {
        int parent = S->parent[t];
        if (S->owner[t] == S->owner[s] && parent >= 0 &&
            (parent > s || S->owner[parent] != S->owner[s])) {
            needed[P->stack[t]] = larger(needed[P->stack[t]], P->offset[t] + update_size(S, t));
        }
    }
}
