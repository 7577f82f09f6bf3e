/* The square root R of a weight W = R R', such as M or N. Whitening is a solve with R. */
#ifndef TCG_ROOT_H
#define TCG_ROOT_H

#include "kernels/kernels.h"
#include "layout/panels.h"
#include "sparse/csr.h"

/* With no arrays R = I; with `scale`, R = diag(1 / scale); with `order`, R = P' L. An order that is
 * there before the factor is the one that the factor will have. */
typedef struct tcg_root {
    int n;
    double *scale;
    int32_t *order; /* row i of P W is row order[i] of W */
    tcg_panels L;
    double least;      /* eigenvalue of W with a unit diagonal, from above; if there is an L */
    double flops;      /* that L took */
    bool dissected;    /* its order is known to be by nested dissection */
    bool singular;     /* nearly, though it is factored */
    bool semidefinite; /* so R is the root of a diagonal that stands in for W */
    bool kept;         /* from the version before */
} tcg_root;

/* W is square and has passed tcg_csr_check_diagonal; one that holds nothing is the identity. */
tricg_block_kind tcg_weight_kind(const tcg_csr *W);

bool tcg_has_zero_row(const tcg_csr *W);

/* Of a diagonal W. False if memory ran out. */
bool tcg_root_of_diagonal(tcg_root *R, const tcg_csr *W);

size_t tcg_root_bytes(const tcg_root *R);

/* Frees all but the ordering. */
void tcg_root_unfactor(tcg_root *R);
void tcg_root_free(tcg_root *R);

/* An estimate from above of the least eigenvalue of a sparse W, scaled to a diagonal of ones, by
 * inverse iteration. Negative if memory ran out. */
double tcg_least_eigenvalue(const tcg_root *R, const tcg_csr *W, const tcg_kernels *kernels);

/* x = inv(L) x and x = inv(L') x, or nothing if there is no L. x has 1, 2, 4 or 8 lanes, and the
 * slack that L asks for. */
void tcg_forward(const tcg_team *team, const tcg_kernels *kernels, int lanes, const tcg_panels *L,
                 double *x);
void tcg_backward(const tcg_team *team, const tcg_kernels *kernels, int lanes, const tcg_panels *L,
                  double *x);

/* The rest of R: out = a P diag(scale) r, for distinct arrays, and z += a diag(scale) P' w. */
void tcg_root_gather(const tcg_root *R, double a, const double *r, double *out);
void tcg_root_scatter_add(const tcg_root *R, double a, const double *w, double *z);

#endif
