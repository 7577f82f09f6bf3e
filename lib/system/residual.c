/* Between the caller's vectors and whitened ones. */
#include "krylov/vector.h"
#include "system/whitened.h"

static void copy_or_zero(int n, const double *from, double *to)
{
    if (from) {
        tcg_copy(n, from, to);
    } else {
        tcg_zero(n, to);
    }
}

/* r += a W x */
static void add_weight(const tcg_csr *W, int n, double a, const double *x, double *r)
{
    if (W->start) {
        tcg_csr_add_product(W, a, x, r);
    } else {
        tcg_axpy(n, a, x, r);
    }
}

/* A norm that neither overflows nor underflows, and is NaN if an entry is. */
static double careful_norm(int n, const double *x)
{
    double squares = cblas_ddot(n, x, 1, x, 1);
    if (isnan(squares) || (squares > 1e-280 && squares < 1e280)) {
        return sqrt(squares);
    }
    double norm = 0;
    for (int i = 0; i < n; i++) {
        norm = hypot(norm, x[i]);
    }
    return norm;
}

/* out = a inv(R) side, where `side` is one of W's scratch vectors. */
static void whiten(const tcg_whitened *W, const tcg_root *R, double a, double *side, double *out)
{
    tcg_root_gather(R, a, side, out);
    if (R->order) {
        tcg_copy(R->n, out, side);
        tcg_forward(&W->op.team, tcg_lanes_for(W->op.kernels, 1), &R->L, side);
        tcg_copy(R->n, side, out);
    }
}

double tcg_true_residual(const tcg_whitened *W, const double *b, const double *c, const double *z,
                         double *r)
{
    const tricg_system *system = W->system;
    int m = system->A.rows;
    int n = system->A.cols;
    double *r_b = system->turned ? W->short_side : W->long_side;
    double *r_c = system->turned ? W->long_side : W->short_side;
    copy_or_zero(m, b, r_b);
    copy_or_zero(n, c, r_c);
    if (z) {
        add_weight(&system->M, m, -1, z, r_b);
        tcg_csr_add_product(&system->A, -1, z + m, r_b);
        tcg_csr_add_transposed_product(&system->A, -1, z, r_c);
        add_weight(&system->N, n, 1, z + m, r_c);
    }
    whiten(W, &system->long_root, system->turned ? -1 : 1, W->long_side, r);
    whiten(W, &system->short_root, 1, W->short_side, r + W->op.m);
    return careful_norm(m + n, r);
}

/* z += a inv(R') w */
static void unwhiten(const tcg_whitened *W, const tcg_root *R, double a, const double *w,
                     double *scratch, double *z)
{
    tcg_copy(R->n, w, scratch);
    tcg_backward(&W->op.team, tcg_lanes_for(W->op.kernels, 1), &R->L, scratch);
    tcg_root_scatter_add(R, a, scratch, z);
}

void tcg_add_correction(const tcg_whitened *W, double a, const double *dz, double *z)
{
    const tricg_system *system = W->system;
    bool turned = system->turned;
    double *x = z;
    double *y = z + system->A.rows;
    unwhiten(W, &system->long_root, a, dz, W->long_side, turned ? y : x);
    unwhiten(W, &system->short_root, turned ? -a : a, dz + W->op.m, W->short_side, turned ? x : y);
}
