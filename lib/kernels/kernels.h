/* The inner loops. They never allocate or fail, and are compiled once per instruction set.
 *
 * Where a kernel takes `lanes` (1, 2, 4 or 8), its vectors hold that many right-hand sides,
 * interleaved: element i of lane l is at [i * lanes + l].
 */
#ifndef TCG_KERNELS_H
#define TCG_KERNELS_H

#include "factor/panels.h"
#include "sparse/csr.h"

enum {
    TCG_MAX_LANES = 8
};

/* One half, x or y, of TriCG's update: G = w unit' - G C, then z += G xi, where G = [g1 g2]. */
typedef struct tcg_tricg_update {
    double unit[2], C[2][2], xi[2];
} tcg_tricg_update;

/* CG's update with smoothing: lag += a d; y += theta lag; lag *= 1 - theta; d = r + b d. */
typedef struct tcg_cg_update {
    double a, b, theta;
} tcg_cg_update;

typedef struct tcg_kernels {
    const char *name;

    /* Rows first to last - 1 of y = A x. */
    void (*multiply)(const tcg_csr *A, int first, int last, int lanes, const double *x, double *y);

    /* The steps of x = inv(L) x and of x = inv(L') x that belong to a run of panels. `value`
     * points to the start of their values going forward, and past the end going backward. */
    void (*forward)(const tcg_panel *panel, int count, const int32_t *row, const double *value,
                    int lanes, double *x);
    void (*backward)(const tcg_panel *panel, int count, const int32_t *row, const double *value,
                     int lanes, double *x);

    /* Between `count` separate vectors and lanes, of which the spare ones become zero. */
    void (*interleave)(int n, int count, double *const *vectors, int lanes, double *x);
    void (*separate)(int n, int lanes, const double *x, int count, double *const *vectors);

    /* The sum of squares of each lane. */
    void (*squares)(int n, int lanes, const double *x, double *sums);

    /* y += a x; returns y'w, where w may be y. */
    double (*axpy_dot)(int n, double a, const double *x, double *y, const double *w);

    void (*tricg_advance)(int n, const tcg_tricg_update *update, const double *w, double *g1,
                          double *g2, double *z);

    /* r -= a (d + s); returns r'r. */
    double (*cg_residual)(int n, double a, const double *d, const double *s, double *r);

    /* Returns the new d'd. */
    double (*cg_advance)(int n, const tcg_cg_update *update, const double *r, double *d,
                         double *lag, double *y);
} tcg_kernels;

/* The sets that this processor can run, fastest first; NULL past the last. */
const tcg_kernels *tcg_kernels_available(int rank);

#endif
