/* The inner loops. They never allocate or fail, and are compiled once per instruction set. */
#ifndef TCG_KERNELS_H
#define TCG_KERNELS_H

#include "kernels/ldl.h"
#include "kernels/rows.h"
#include "layout/panels.h"
#include "sparse/csr.h"

enum { TCG_MAX_LANES = 8 };

/* Kernels on `lanes` right-hand sides at once, interleaved so that one instruction serves them all:
 * element i of lane l is at [i * lanes + l]. */
typedef struct tcg_lane_kernels {
    int lanes;

    /* Rows first to last - 1 of y = A x. */
    void (*multiply)(const tcg_csr *A, int first, int last, const double *x, double *y);

    /* The steps of x = inv(L) x and of x = inv(L') x that belong to one run of panels. */
    void (*forward)(const tcg_panels *L, const tcg_run *run, double *x);
    void (*backward)(const tcg_panels *L, const tcg_run *run, double *x);

    /* Elements first to last - 1, between `count` vectors and lanes. Spare lanes become zero. */
    void (*interleave)(int first, int last, int count, double *const *vectors, double *x);
    void (*separate)(int first, int last, const double *x, int count, double *const *vectors);

    /* Each lane's sum of squares over elements first to last - 1. */
    void (*squares)(int first, int last, const double *x, double *sums);
} tcg_lane_kernels;

/* One half, x or y, of TriCG's update: G = w unit' - G C, then z += G xi, where G = [g1 g2]. */
typedef struct tcg_tricg_update {
    double unit[2], C[2][2], xi[2];
} tcg_tricg_update;

/* CG's update with smoothing: lag += a d; y += theta lag; lag *= 1 - theta; d = r + b d. */
typedef struct tcg_cg_update {
    double a, b, theta;
} tcg_cg_update;

/* r = f - K (z + tail) and raw = f - K z, each as if summed in twice the precision and then
 * rounded. f may be NULL, for zero; and so may both tail and raw. */
typedef struct tcg_residual_terms {
    const tcg_csr *K;
    const double *f, *z, *tail;
    double *r, *raw;
} tcg_residual_terms;

typedef struct tcg_kernels {
    const char *name;
    const tcg_lane_kernels *with_lanes[4]; /* 1, 2, 4 and 8 */
    const tcg_ldl_kernels *ldl[2];         /* by precision */
    const tcg_row_kernels *rows;

    /* Rows first to last - 1. */
    void (*residual)(const tcg_residual_terms *terms, int first, int last);

    /* y += a x; returns y'w, where w may be y. */
    double (*axpy_dot)(int n, double a, const double *x, double *y, const double *w);

    void (*tricg_advance)(int n, const tcg_tricg_update *update, const double *w, double *g1,
                          double *g2, double *z);

    /* r -= a (shift d + s); returns r'r. */
    double (*cg_residual)(int n, double a, double shift, const double *d, const double *s,
                          double *r);

    /* Returns the new d'd. */
    double (*cg_advance)(int n, const tcg_cg_update *update, const double *r, double *d,
                         double *lag, double *y);

    /* y += V h, over rows first to last - 1 of `count` separate columns. y starts at the first. */
    void (*combine)(int first, int last, int count, const double *const *V, const double *h,
                    double *y);

    /* For two vectors at once, where BLAS would read V twice or repack it: h += V'x and k += V'y;
     * x -= V h and y -= V k, over rows first to last - 1 of `count` separate columns. */
    void (*pair_dots)(int first, int last, int count, const double *const *V, const double *x,
                      const double *y, double *h, double *k);
    void (*pair_subtract)(int first, int last, int count, const double *const *V, const double *h,
                          const double *k, double *x, double *y);
} tcg_kernels;

/* The sets that this processor can run, fastest first; NULL past the last. */
const tcg_kernels *tcg_kernels_available(int rank);

/* The narrowest kernels with at least `count` lanes. */
static inline const tcg_lane_kernels *tcg_lanes_for(const tcg_kernels *kernels, int count)
{
    return kernels->with_lanes[(count > 1) + (count > 2) + (count > 4)];
}

#endif
