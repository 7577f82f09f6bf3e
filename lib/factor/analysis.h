/* CHOLMOD's ordering and symbolic analysis of a symmetric matrix. */
#ifndef TCG_ANALYSIS_H
#define TCG_ANALYSIS_H

#include "sparse/csr.h"

#include <cholmod.h>

typedef struct tcg_analysis {
    const char *name; /* of the matrix, for messages */
    cholmod_common common;
    cholmod_sparse *triangle;
    cholmod_factor *factor;
} tcg_analysis;

/* Each start needs its finish. */
void tcg_analysis_start(tcg_analysis *A, const char *name);
void tcg_analysis_finish(tcg_analysis *A);

/* Of W(rows, rows), for the first `count` of those, which are coupled to no others. NULL stands for
 * all in turn. Unless `in_order`, CHOLMOD reorders them. It replaces any analysis before. */
tricg_code tcg_analyse(tcg_analysis *A, const tcg_csr *W, const int32_t *rows, int count,
                       bool in_order, tricg_error *error);

/* The same in steps, on a graph that lists each node's earlier neighbours, at least, so that the
 * caller may find or change the order. Minimum degree leaves its estimates in common.lnz and
 * common.fl. The analysis changes the order, of which NULL is the graph's own, only by a postorder.
 * It merges supernodes as if each node had `size` rows. */
tricg_code tcg_take_graph(tcg_analysis *A, const tcg_csr *G, tricg_error *error);
tricg_code tcg_order_pattern(tcg_analysis *A, bool by_dissection, int32_t *order,
                             tricg_error *error);
tricg_code tcg_analyse_pattern(tcg_analysis *A, const int32_t *order, double size,
                               tricg_error *error);

void tcg_analysis_order(const tcg_analysis *A, int32_t *order);

tricg_code tcg_cholmod_failure(const tcg_analysis *A, tricg_error *error);

#endif
