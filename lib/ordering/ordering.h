/* The order in which K is eliminated, and its symbolic analysis, which every factor of K shares.
 * It is found in stages, so that a caller can weigh the price of each. */
#ifndef TCG_ORDERING_H
#define TCG_ORDERING_H

#include "layout/supernodes.h"
#include "ordering/nodes.h"
#include "split/split.h"

/* Of a Cholesky factor. */
typedef struct tcg_fill {
    double entries, flops;
} tcg_fill;

/* The ordering of the base block, which is far cheaper to find than K's. It is empty unless that
 * block is sparse and has a whole diagonal. */
typedef struct tcg_outline {
    int32_t *order;
    int distinct, copies, repeated; /* as in tcg_panels */
    tcg_fill fill;
    bool dissected;

    /* Separate components that the order and the fill take together, node by node; or 0. The
     * block's own factor would then be ordered otherwise. */
    double joined;
    double graph_entries; /* in a triangle, if it is of nodes; or 0 */
} tcg_outline;

typedef enum tcg_stage {
    TCG_UNORDERED,
    TCG_OUTLINED,
    TCG_ANALYSED,
    TCG_ORDERED, /* as well as is worthwhile */
} tcg_stage;

typedef struct tcg_ordering {
    const tcg_matrix *K;
    uint64_t pattern; /* a hash of K's */
    tcg_stage stage;
    tcg_outline outline;

    /* Once it is analysed: */
    bool extended; /* from the outline */
    int32_t *order;
    tcg_supernodes supernodes;
    tcg_fill fill;
} tcg_ordering;

/* `like` may be NULL; its analysis is taken if its K has the same pattern. False if memory ran out.
 */
bool tcg_ordering_begin(tcg_ordering *O, const tcg_matrix *K, const tcg_ordering *like);

/* Takes the next stage. `split` may be NULL, and otherwise gives the outline. */
tricg_code tcg_ordering_advance(tcg_ordering *O, const tcg_split *split,
                                const tricg_system_options *options, tricg_error *error);

size_t tcg_ordering_bytes(const tcg_ordering *O);
void tcg_ordering_free(tcg_ordering *O);

/* ---- Forecasts, which read none of its arrays ---- */

/* That of a split's factor, which keeps the order. Empty if its base block has none. */
tcg_outline tcg_outline_of(const tcg_split *split);

double tcg_triangle_entries(const tcg_matrix *K);

/* Whether K is like enough to its base block to take the order of that. */
bool tcg_may_extend(const tcg_matrix *K);
tcg_fill tcg_guess_fill(const tcg_ordering *O);

bool tcg_repays_dissection(double flops, double entries);

/* The size of the graph that nested dissection would take, or 0 if those flops do not repay it. */
double tcg_entries_to_dissect(const tcg_ordering *O, bool extended, double flops);

/* ---- Its steps; those that return a bool are false if memory ran out ---- */

tricg_code tcg_find_outline(tcg_ordering *O, const tcg_split *split, tricg_error *error);

/* X = diag(rows) K diag(cols), with every diagonal entry stored, and without the columns of fixed
 * rows. NULL is the identity. */
bool tcg_copy_scaled(tcg_csr *X, const tcg_matrix *K, const double *rows, const double *cols);

/* Of a graph that lists all neighbours. None is `found` unless it is of a mesh of higher order. */
tricg_code tcg_dissect_by_vertices(const tcg_csr *G, int32_t *sequence, bool *found,
                                   tricg_error *error);

/* An order of a graph whose first `count` nodes are the base block's, in the order of their own
 * elimination. None is `found` that is sure to exceed `most`. */
bool tcg_extend_order(const tcg_csr *G, int count, tcg_fill most, int32_t *order, bool *found);

/* `later` gets that order with the multipliers that have next to no diagonal moved back. */
bool tcg_has_weak_rows(const tcg_matrix *K);
bool tcg_postpone_weak_rows(const tcg_matrix *K, const int32_t *order, int32_t *later);

#endif
