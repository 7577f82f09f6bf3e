/* Between the caller's vectors and whitened ones. */
#include "krylov/vector.h"
#include "system/whitened.h"

static void scale_or_zero(int n, double a, const double *from, double *to)
{
    if (!from) {
        tcg_zero(n, to);
    }
    for (int i = 0; from && i < n; i++) {
        to[i] = a * from[i];
    }
}

void tcg_from_caller(const tricg_system *system, double a, const double *first,
                     const double *second, double *top, double *bottom)
{
    int m = system->A.rows;
    int n = system->A.cols;
    if (!system->place) {
        scale_or_zero(m, a, first, top);
        scale_or_zero(n, a, second, bottom);
        return;
    }
    for (int i = 0; i < m + n; i++) {
        int place = system->place[i];
        const double *from = place < m ? first : second;
        *(i < m ? top + i : bottom + (i - m)) = from ? a * from[place < m ? place : place - m] : 0;
    }
}

void tcg_to_caller(const tricg_system *system, const double *z, double *first, double *second)
{
    int m = system->A.rows;
    if (!system->place) {
        tcg_copy(m, z, first);
        tcg_copy(system->A.cols, z + m, second);
        return;
    }
    for (int i = 0; i < m + system->A.cols; i++) {
        int place = system->place[i];
        *(place < m ? first + place : second + (place - m)) = z[i];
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

void tcg_plain_residual(const tricg_system *system, const double *b, const double *c,
                        const double *z, double *r_b, double *r_c)
{
    int m = system->A.rows;
    tcg_from_caller(system, system->negated ? -1 : 1, b, c, r_b, r_c);
    if (z) {
        add_weight(&system->M, m, -1, z, r_b);
        tcg_csr_add_product(&system->A, -1, z + m, r_b);
        tcg_csr_add_transposed_product(&system->A, -1, z, r_c);
        add_weight(&system->N, system->A.cols, 1, z + m, r_c);
    }
}

double tcg_true_residual(const tcg_whitened *W, const double *b, const double *c, const double *z,
                         double *r)
{
    const tricg_system *system = W->system;
    if (!tcg_has_matrices(system)) {
        return tcg_products_residual(W, b, c, z, r);
    }
    tcg_plain_residual(system, b, c, z, system->turned ? W->short_side : W->long_side,
                       system->turned ? W->long_side : W->short_side);
    whiten(W, &system->long_root, system->turned ? -1 : 1, W->long_side, r);
    whiten(W, &system->short_root, 1, W->short_side, r + W->op.m);
    return careful_norm(W->op.m + W->op.n, r);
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

/* R' y = inv(R) W y */
void tcg_rewhiten_short_side(const tcg_whitened *from, const tcg_whitened *to, const double *y,
                             double *scratch, double *out)
{
    const tricg_system *system = to->system;
    int n = to->op.n;
    tcg_zero(n, scratch);
    unwhiten(from, &from->system->short_root, 1, y, from->short_side, scratch);
    tcg_zero(n, to->short_side);
    add_weight(system->turned ? &system->M : &system->N, n, 1, scratch, to->short_side);
    whiten(to, &system->short_root, 1, to->short_side, out);
}
