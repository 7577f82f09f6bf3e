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

/* Appends a supernode's panels, or only counts them if L has no arrays yet. `list` and `stored`
 * have room for its rows. */
static void append(tcg_panels *L, const supernode *node, int *list, int *stored)
{
    int stored_count = 0;
    for (int first = 0; first < node->width; first += TCG_PANEL_WIDTH) {
        int width = node->width - first < TCG_PANEL_WIDTH ? node->width - first : TCG_PANEL_WIDTH;
        int rows = nonzero_rows(node, first, width, list);

        /* Inside a dense supernode, each list is the tail of the one before. */
        if (rows > stored_count ||
            memcmp(list, stored + stored_count - rows, rows * sizeof *list) != 0) {
            memcpy(stored, list, rows * sizeof *list);
            stored_count = rows;
            for (int r = 0; L->row && r < rows; r++) {
                L->row[L->indices + r] = (int32_t)node->row[list[r]];
            }
            L->indices += rows;
        }
        tcg_panel panel = {(int32_t)node->row[first], width, rows, (uint32_t)(L->indices - rows)};
        if (L->panel) {
            L->panel[L->count] = panel;
            copy_values(L->value + L->entries, node, first, &panel, list);
        }
        L->count++;
        L->entries += tcg_panel_entries(&panel);
    }
}

static void append_all(tcg_panels *L, const cholmod_factor *factor, int *lists)
{
    for (size_t s = 0; s < factor->nsuper; s++) {
        supernode node = supernode_at(factor, s);
        append(L, &node, lists, lists + factor->n);
    }
}

bool tcg_panels_pack(tcg_panels *L, const cholmod_factor *factor)
{
    int *lists = tcg_alloc(2 * factor->n, sizeof *lists);
    if (!lists) {
        return false;
    }
    tcg_panels sizes = {0};
    append_all(&sizes, factor, lists);
    *L = (tcg_panels){
        .panel = tcg_alloc(sizes.count, sizeof *L->panel),
        .row = tcg_alloc(sizes.indices, sizeof *L->row),
        .value = tcg_alloc(sizes.entries, sizeof *L->value),
    };
    bool ok = L->panel && L->row && L->value && sizes.indices <= UINT32_MAX;
    if (ok) {
        append_all(L, factor, lists);
    } else {
        tcg_panels_free(L);
    }
    free(lists);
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
    free(L->value);
    *L = (tcg_panels){0};
}
