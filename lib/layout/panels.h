/* A Cholesky factor L, laid out so that a triangular solve is one pass over memory.
 *
 * A panel is up to TCG_PANEL_WIDTH neighbouring columns of one supernode. Its values are the rows
 * of its diagonal block's lower triangle, with reciprocals on the diagonal, and then the nonzero
 * rows below that block, `width` values each.
 *
 * The elimination tree is cut into a trunk and independent branches, each a run of panels in order
 * of elimination. Branches share only the trunk's rows, and all but the first have their own copy
 * of those behind the n elements of the vector, so they can be swept at the same time.
 */
#ifndef TCG_PANELS_H
#define TCG_PANELS_H

#include "layout/supernodes.h"

enum { TCG_PANEL_WIDTH = 4 };

typedef struct tcg_panel {
    int32_t first, width; /* its columns */
    int32_t rows;         /* below the diagonal block */
    uint32_t index;       /* where their numbers start in `row`; panels share lists */
} tcg_panel;

/* Panels first to last - 1, and the range of their values. */
typedef struct tcg_run {
    int first, last;
    int64_t first_value, last_value;
} tcg_run;

typedef struct tcg_panels {
    int n, count;
    int64_t entries, indices; /* in `value` and `row` */
    tcg_panel *panel;
    int32_t *row;
    double *value;

    int branches, trunk_rows;
    tcg_run run[TCG_OWNERS]; /* `value` may have gaps between them */
    int32_t *trunk_row;

    /* The matrix may go on after these n rows, with more copies of the last `repeated` of them. */
    int copies, repeated;
} tcg_panels;

static inline int64_t tcg_panel_entries(const tcg_panel *panel)
{
    return (int64_t)panel->width * panel->rows + panel->width * (panel->width + 1) / 2;
}

static inline size_t tcg_branch_slack(const tcg_panels *L)
{
    return L->branches > 1 ? (size_t)(L->branches - 1) * L->trunk_rows : 0;
}

/* The elements that a vector needs behind its own, to be swept. */
static inline size_t tcg_panels_slack(const tcg_panels *L)
{
    size_t lanes = L->copies > 4 ? 8 : L->copies > 2 ? 4 : 2;
    return L->copies > 1 ? lanes * (L->n + tcg_branch_slack(L)) + 8 : tcg_branch_slack(L);
}

/* False if memory ran out. */
bool tcg_panels_copy(tcg_panels *copy, const tcg_panels *L);
size_t tcg_panels_bytes(const tcg_panels *L);
void tcg_panels_free(tcg_panels *L);

#endif
