/* A Cholesky factor L, laid out so that a triangular solve is one pass over memory.
 *
 * A panel is up to TCG_PANEL_WIDTH neighbouring columns of one supernode. Its values are the rows
 * of its diagonal block's lower triangle, with reciprocals on the diagonal, and then the nonzero
 * rows below that block, `width` values each. Panels follow each other in order of elimination.
 */
#ifndef TCG_PANELS_H
#define TCG_PANELS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    TCG_PANEL_WIDTH = 4
};

typedef struct tcg_panel {
    int32_t first, width; /* its columns */
    int32_t rows;         /* below the diagonal block */
    uint32_t index;       /* where their numbers start in `row`; panels share lists */
} tcg_panel;

typedef struct tcg_panels {
    int count;
    int64_t entries, indices; /* lengths of `value` and `row` */
    tcg_panel *panel;
    int32_t *row;
    double *value;
} tcg_panels;

static inline int64_t tcg_panel_entries(const tcg_panel *panel)
{
    return (int64_t)panel->width * panel->rows + panel->width * (panel->width + 1) / 2;
}

struct cholmod_factor_struct;

/* Repacks a supernodal factor. False if memory ran out. */
bool tcg_panels_pack(tcg_panels *L, const struct cholmod_factor_struct *factor);
size_t tcg_panels_bytes(const tcg_panels *L);
void tcg_panels_free(tcg_panels *L);

#endif
