#include "factor/panels.h"

#include "base/memory.h"

#include <cholmod.h>
#include <stdlib.h>
#include <string.h>

/* A dense column-major block of L whose first `width` rows are its own columns. */
typedef struct supernode {
    int width, height;
    const SuiteSparse_long *row;
    const double *value;
} supernode;

static supernode supernode_at(const cholmod_factor *factor, size_t s)
{
    const SuiteSparse_long *first = factor->super;
    const SuiteSparse_long *rows = factor->pi;
    const SuiteSparse_long *values = factor->px;
    return (supernode){
        .width = (int)(first[s + 1] - first[s]),
        .height = (int)(rows[s + 1] - rows[s]),
        .row = (const SuiteSparse_long *)factor->s + rows[s],
        .value = (const double *)factor->x + values[s],
    };
}

static double entry(const supernode *node, int i, int j)
{
    return node->value[(ptrdiff_t)j * node->height + i];
}

/* Lists the rows below a panel that are not all zero: CHOLMOD pads supernodes to merge them. */
static int nonzero_rows(const supernode *node, int first, int width, int *list)
{
    int count = 0;
    for (int i = first + width; i < node->height; i++) {
        bool nonzero = false;
        for (int j = first; j < first + width; j++) {
            nonzero |= entry(node, i, j) != 0;
        }
        list[count] = i;
        count += nonzero;
    }
    return count;
}

static void copy_values(double *out, const supernode *node, int first, const tcg_panel *panel,
                        const int *list)
{
    for (int i = first; i < first + panel->width; i++) {
        for (int j = first; j < i; j++) {
            *out++ = entry(node, i, j);
        }
        *out++ = 1 / entry(node, i, i);
    }
    for (int r = 0; r < panel->rows; r++) {
        for (int j = first; j < first + panel->width; j++) {
            *out++ = entry(node, list[r], j);
        }
    }
}

/* What packing needs besides the factor. */
typedef struct packer {
    uint8_t *owner;     /* of each supernode */
    int *list, *stored; /* the rows of this panel, and those last written to L */
    int *trunk_place;   /* of each row among the trunk's, or -1 */
} packer;

static void lay_out(packer *P, tcg_arena *arena, const cholmod_factor *factor)
{
    P->owner = tcg_take(arena, factor->nsuper, sizeof *P->owner);
    P->list = tcg_take(arena, factor->n, sizeof *P->list);
    P->stored = tcg_take(arena, factor->n, sizeof *P->stored);
    P->trunk_place = tcg_take(arena, factor->n, sizeof *P->trunk_place);
}

/* The element of the vector that stands for a row, in the sweep of that owner. */
static int32_t slot(const tcg_panels *L, const packer *P, int owner, SuiteSparse_long row)
{
    int place = P->trunk_place[row];
    bool copied = place >= 0 && owner != 0 && owner != TCG_TRUNK;
    return copied ? L->n + (owner - 1) * L->trunk_rows + place : (int32_t)row;
}

/* Appends a supernode's panels, or only counts them if L has no arrays yet. */
static void append(tcg_panels *L, const packer *P, const supernode *node, int owner)
{
    int stored = 0;
    for (int first = 0; first < node->width; first += TCG_PANEL_WIDTH) {
        int width = node->width - first < TCG_PANEL_WIDTH ? node->width - first : TCG_PANEL_WIDTH;
        int rows = nonzero_rows(node, first, width, P->list);

        /* Inside a dense supernode, each list is the tail of the one before. */
        size_t bytes = rows * sizeof *P->list;
        if (rows > stored || memcmp(P->list, P->stored + stored - rows, bytes) != 0) {
            memcpy(P->stored, P->list, bytes);
            stored = rows;
            for (int r = 0; L->row && r < rows; r++) {
                L->row[L->indices + r] = slot(L, P, owner, node->row[P->list[r]]);
            }
            L->indices += rows;
        }
        tcg_panel panel = {(int32_t)node->row[first], width, rows, (uint32_t)(L->indices - rows)};
        if (L->panel) {
            L->panel[L->count] = panel;
            copy_values(L->value + L->entries, node, first, &panel, P->list);
        }
        L->count++;
        L->entries += tcg_panel_entries(&panel);
    }
}

static tcg_run append_run(tcg_panels *L, const packer *P, const cholmod_factor *factor, int owner)
{
    tcg_run run = {.first = L->count, .first_value = L->entries};
    for (size_t s = 0; s < factor->nsuper; s++) {
        if (P->owner[s] == owner) {
            supernode node = supernode_at(factor, s);
            append(L, P, &node, owner);
        }
    }
    run.last = L->count;
    run.last_value = L->entries;
    return run;
}

static void append_all(tcg_panels *L, const packer *P, const cholmod_factor *factor)
{
    L->count = 0;
    L->entries = L->indices = 0;
    for (int b = 0; b < L->branches; b++) {
        L->branch[b] = append_run(L, P, factor, b);
    }
    L->trunk = append_run(L, P, factor, TCG_TRUNK);
}

static int number_trunk(const packer *P, const cholmod_factor *factor)
{
    int rows = 0;
    for (size_t s = 0; s < factor->nsuper; s++) {
        supernode node = supernode_at(factor, s);
        for (int j = 0; j < node.width; j++) {
            P->trunk_place[node.row[j]] = P->owner[s] == TCG_TRUNK ? rows++ : -1;
        }
    }
    return rows;
}

static bool pack(tcg_panels *L, const packer *P, const cholmod_factor *factor)
{
    L->trunk_rows = number_trunk(P, factor);
    append_all(L, P, factor);
    L->value = tcg_alloc(L->entries, sizeof *L->value);
    L->panel = tcg_alloc(L->count, sizeof *L->panel);
    L->row = tcg_alloc(L->indices, sizeof *L->row);
    L->trunk_row = tcg_alloc(L->trunk_rows, sizeof *L->trunk_row);
    if (!L->value || !L->panel || !L->row || !L->trunk_row || L->indices > UINT32_MAX) {
        return false;
    }
    append_all(L, P, factor);
    for (int i = 0; i < L->n; i++) {
        if (P->trunk_place[i] >= 0) {
            L->trunk_row[P->trunk_place[i]] = i;
        }
    }
    return true;
}

bool tcg_panels_pack(tcg_panels *L, const cholmod_factor *factor, int most)
{
    packer P;
    tcg_arena arena = {0};
    lay_out(&P, &arena, factor);
    if (!tcg_arena_allocate(&arena)) {
        return false;
    }
    lay_out(&P, &arena, factor);
    *L = (tcg_panels){.n = (int)factor->n, .branches = tcg_cut_tree(factor, most, P.owner)};
    bool ok = L->branches > 0 && pack(L, &P, factor);
    free(arena.base);
    if (!ok) {
        tcg_panels_free(L);
    }
    return ok;
}

bool tcg_panels_copy(tcg_panels *copy, const tcg_panels *L)
{
    *copy = *L;
    bool ok = tcg_copy_array(&copy->panel, L->panel, L->count, sizeof *L->panel);
    ok &= tcg_copy_array(&copy->row, L->row, L->indices, sizeof *L->row);
    ok &= tcg_copy_array(&copy->value, L->value, L->entries, sizeof *L->value);
    ok &= tcg_copy_array(&copy->trunk_row, L->trunk_row, L->trunk_rows, sizeof *L->trunk_row);
    if (!ok) {
        tcg_panels_free(copy);
    }
    return ok;
}

size_t tcg_panels_bytes(const tcg_panels *L)
{
    return L->count * sizeof *L->panel + L->indices * sizeof *L->row +
           L->entries * sizeof *L->value;
}

void tcg_panels_free(tcg_panels *L)
{
    free(L->panel);
    free(L->row);
    free(L->trunk_row);
    free(L->value);
    *L = (tcg_panels){0};
}
