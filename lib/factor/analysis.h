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

typedef enum tcg_ordering {
    TCG_ORDER_AS_GIVEN,
    TCG_ORDER_DEFAULT, /* minimum degree, or nested dissection if that leaves much fill */
    TCG_ORDER_MINIMUM_DEGREE,
    TCG_ORDER_DISSECTION,
} tcg_ordering;

/* Each start needs its finish. */
void tcg_analysis_start(tcg_analysis *A, const char *name);
void tcg_analysis_finish(tcg_analysis *A);

/* Of W(rows, rows), for the first `count` of those, which are coupled to no others. NULL stands for
 * all in turn. It replaces any analysis before. */
tricg_code tcg_analyse(tcg_analysis *A, const tcg_csr *W, const int32_t *rows, int count,
                       tcg_ordering ordering, tricg_error *error);

void tcg_analysis_order(const tcg_analysis *A, int32_t *order);

tricg_code tcg_cholmod_failure(const tcg_analysis *A, tricg_error *error);

#endif
