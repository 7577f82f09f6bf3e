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
    tcg_root_whiten(&system->long_root, system->kernels, system->turned ? -1 : 1, W->long_side, r);
    tcg_root_whiten(&system->short_root, system->kernels, 1, W->short_side, r + W->op.m);
    return careful_norm(m + n, r);
}

void tcg_add_correction(const tcg_whitened *W, double a, double *dz, double *z)
{
    const tricg_system *system = W->system;
    double *x = z;
    double *y = z + system->A.rows;
    tcg_root_unwhiten(&system->long_root, system->kernels, a, dz, system->turned ? y : x);
    tcg_root_unwhiten(&system->short_root, system->kernels, system->turned ? -a : a, dz + W->op.m,
                      system->turned ? x : y);
}
