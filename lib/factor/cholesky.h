/* P W P' = L L' by CHOLMOD, which is needed only until L has been repacked. */
#ifndef TCG_CHOLESKY_H
#define TCG_CHOLESKY_H

#include "factor/analysis.h"
#include "factor/repeats.h"
#include "factor/root.h"

/* A weight between its analysis and its factorisation. */
typedef struct tcg_cholesky {
    tcg_analysis analysis;
    int base;            /* from which messages count rows */
    const int32_t *rows; /* and what they call each row; NULL for its number */
    int32_t *order;
    tcg_repeats repeats;
    bool dissected;       /* that order */
    bool inflated;        /* the triangle's diagonal */
    double kept_bytes;    /* of the root that it will give */
    double passing_bytes; /* needed besides, while factoring */
} tcg_cholesky;

/* Each start needs its finish. */
void tcg_cholesky_start(tcg_cholesky *C, const char *name, int base);
void tcg_cholesky_finish(tcg_cholesky *C);

/* Finds P, unless `order` gives it, and the pattern of L. */
tricg_code tcg_cholesky_analyse(tcg_cholesky *C, const tcg_csr *W, const int32_t *order,
                                tricg_error *error);

/* Fills in R's order and L, with at most `parts` branches. */
tricg_code tcg_cholesky_factor(tcg_cholesky *C, tcg_root *R, int parts, tricg_error *error);

/* Instead of that, or after it has found W not definite: whether W + slack diag(W) is. */
tricg_code tcg_cholesky_check_semidefinite(tcg_cholesky *C, double slack, tricg_error *error);

#endif
