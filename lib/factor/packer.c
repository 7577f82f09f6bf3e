#include "factor/packer.h"

#include "base/memory.h"

#include <stdlib.h>
#include <string.h>

/* The most that an owner can need. What rows of zeros leave unused is never touched. */
typedef struct bound {
    int panels, height;
    int64_t entries, indices;
} bound;

static void lay_out(tcg_packer *P, tcg_arena *arena, const bound *bounds)
{
    P->trunk_place = tcg_take(arena, P->S->n, sizeof *P->trunk_place);
    for (int owner = 0; owner < TCG_OWNERS; owner++) {
        P->lists[owner][0] = tcg_take(arena, bounds[owner].height, sizeof(int));
        P->lists[owner][1] = tcg_take(arena, bounds[owner].height, sizeof(int));
        P->rows[owner] = tcg_take(arena, bounds[owner].indices, sizeof(int32_t));
    }
    P->block = arena->base;
}

static void number_trunk(const tcg_packer *P)
{
    const tcg_supernodes *S = P->S;
    for (int s = 0, place = 0; s < S->count; s++) {
        for (int j = S->first[s]; j < S->first[s + 1]; j++) {
            P->trunk_place[j] = S->owner[s] == TCG_TRUNK ? place : -1;
            if (S->owner[s] == TCG_TRUNK) {
                P->L->trunk_row[place++] = j;
            }
        }
    }
}

bool tcg_packer_begin(tcg_packer *P, tcg_panels *L, const tcg_supernodes *S)
{
    bound bounds[TCG_OWNERS] = {0};
    *P = (tcg_packer){L, .S = S};
    *L = (tcg_panels){.n = S->n, .branches = S->branches, .copies = 1};
    for (int s = 0; s < S->count; s++) {
        bound *B = &bounds[S->owner[s]];
        int panels = (tcg_width(S, s) + TCG_PANEL_WIDTH - 1) / TCG_PANEL_WIDTH;
        B->panels += panels;
        B->height = tcg_height(S, s) > B->height ? tcg_height(S, s) : B->height;
        B->entries += tcg_supernode_entries(S, s);
        B->indices += (int64_t)panels * tcg_height(S, s);
        L->trunk_rows += S->owner[s] == TCG_TRUNK ? tcg_width(S, s) : 0;
    }
    int64_t entries = 0;
    for (int owner = 0; owner < TCG_OWNERS; owner++) {
        L->run[owner] = (tcg_run){L->count, L->count, entries, entries};
        L->count += bounds[owner].panels;
        entries += bounds[owner].entries;
    }
    L->value = tcg_alloc(entries, sizeof *L->value);
    L->panel = tcg_alloc(L->count, sizeof *L->panel);
    L->trunk_row = tcg_alloc(L->trunk_rows, sizeof *L->trunk_row);
    tcg_arena arena = {0};
    lay_out(P, &arena, bounds);
    if (!L->value || !L->panel || !L->trunk_row || !tcg_arena_allocate(&arena)) {
        return false;
    }
    lay_out(P, &arena, bounds);
    number_trunk(P);
    return true;
}

/* Copies the rows below a panel's diagonal block that are not all zero, and lists them. */
static inline int copy_rows(int width, const double *columns, int first, int height, double *out,
                            int *list)
{
    int count = 0;
    for (int i = first; i < height; i++) {
        bool nonzero = false;
        for (int j = 0; j < width; j++) {
            double value = columns[(ptrdiff_t)j * height + i];
            out[(ptrdiff_t)count * width + j] = value;
            nonzero |= value != 0;
        }
        list[count] = i;
        count += nonzero;
    }
    return count;
}

static int copy_panel(const double *columns, int first, int width, int height, double *out,
                      int *list)
{
    for (int i = 0; i < width; i++) {
        for (int j = 0; j <= i; j++) {
            double value = columns[(ptrdiff_t)j * height + first + i];
            *out++ = j < i ? value : 1 / value;
        }
    }
    return width == TCG_PANEL_WIDTH
               ? copy_rows(TCG_PANEL_WIDTH, columns, first + width, height, out, list)
               : copy_rows(width, columns, first + width, height, out, list);
}

/* The element of the vector that stands for a row, in the sweep of that owner. */
static int32_t slot(const tcg_packer *P, int owner, int32_t row)
{
    int place = P->trunk_place[row];
    bool copied = place >= 0 && owner != 0 && owner != TCG_TRUNK;
    return copied ? P->L->n + (owner - 1) * P->L->trunk_rows + place : row;
}

void tcg_packer_append(tcg_packer *P, int s, const double *values)
{
    const tcg_supernodes *S = P->S;
    int owner = S->owner[s];
    int height = tcg_height(S, s);
    int *list = P->lists[owner][0];
    int *stored = P->lists[owner][1];
    int stored_rows = 0;
    tcg_run run = P->L->run[owner];
    int64_t indices = P->indices[owner];
    for (int first = 0; first < tcg_width(S, s); first += TCG_PANEL_WIDTH) {
        int width = tcg_width(S, s) - first;
        width = width < TCG_PANEL_WIDTH ? width : TCG_PANEL_WIDTH;
        int rows = copy_panel(values + (ptrdiff_t)first * height, first, width, height,
                              P->L->value + run.last_value, list);

        /* Inside a dense supernode, each list is the tail of the one before. */
        size_t bytes = rows * sizeof *list;
        if (rows > stored_rows || memcmp(list, stored + stored_rows - rows, bytes) != 0) {
            memcpy(stored, list, bytes);
            stored_rows = rows;
            for (int r = 0; r < rows; r++) {
                P->rows[owner][indices++] = slot(P, owner, S->row[S->start[s] + list[r]]);
            }
        }
        tcg_panel panel = {S->first[s] + first, width, rows, (uint32_t)(indices - rows)};
        P->L->panel[run.last++] = panel;
        run.last_value += tcg_panel_entries(&panel);
    }
    P->L->run[owner] = run;
    P->indices[owner] = indices;
}

static bool join_lists(const tcg_packer *P)
{
    tcg_panels *L = P->L;
    int64_t total = 0;
    for (int owner = 0; owner < TCG_OWNERS; owner++) {
        total += P->indices[owner];
    }
    L->row = total <= UINT32_MAX ? tcg_alloc(total, sizeof *L->row) : NULL;
    for (int owner = 0; L->row && owner < TCG_OWNERS; owner++) {
        const tcg_run *run = &L->run[owner];
        memcpy(L->row + L->indices, P->rows[owner], P->indices[owner] * sizeof *L->row);
        for (int p = run->first; p < run->last; p++) {
            L->panel[p].index += (uint32_t)L->indices;
        }
        L->indices += P->indices[owner];
        L->entries += run->last_value - run->first_value;
    }
    return L->row != NULL;
}

bool tcg_packer_end(tcg_packer *P, bool complete)
{
    bool ok = complete && join_lists(P);
    free(P->block);
    tcg_prefer_huge_pages(ok ? P->L->value : NULL, P->L->entries * sizeof *P->L->value);
    if (!ok) {
        tcg_panels_free(P->L);
    }
    return ok;
}
