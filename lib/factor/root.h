/* The square root R of a weight W = R R', which is M or N. Whitening is a solve with R. */
#ifndef TCG_ROOT_H
#define TCG_ROOT_H

#include "factor/panels.h"
#include "kernels/kernels.h"
#include "sparse/csr.h"

/* With no arrays R = I; with `scale`, R = diag(1 / scale); with `order`, R = P' L. */
typedef struct tcg_root {
    int n;
    double *scale;
    int32_t *order; /* row i of P W is row order[i] of W */
    tcg_panels L;
} tcg_root;

/* W is n x n and has passed tcg_csr_check_weight; one that holds nothing is the identity. */
tricg_block_kind tcg_weight_kind(const tcg_csr *W);

/* Refuses a factorisation that would take more than `budget` bytes. Messages count from `base`. */
tricg_code tcg_root_create(tcg_root *R, const tcg_csr *W, int n, const char *name, int base,
                           size_t budget, tricg_error *error);
size_t tcg_root_bytes(const tcg_root *R);
void tcg_root_free(tcg_root *R);

/* The sparse case of tcg_root_create. */
tricg_code tcg_cholesky(tcg_root *R, const tcg_csr *W, const char *name, int base, size_t budget,
                        tricg_error *error);

/* out = a inv(R) r, for distinct arrays. */
void tcg_root_whiten(const tcg_root *R, const tcg_kernels *kernels, double a, const double *r,
                     double *out);

/* z += a inv(R') w, overwriting w. */
void tcg_root_unwhiten(const tcg_root *R, const tcg_kernels *kernels, double a, double *w,
                       double *z);

#endif
