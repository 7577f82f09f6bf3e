/* Plain vectors: from and to the caller's, and their products with the caller's own K. */
#include "krylov/vector.h"
#include "system/whitened.h"

void tcg_from_caller(const tricg_system *system, const double *first, const double *second,
                     double *z)
{
    int m = system->A.rows;
    for (int i = 0; i < tcg_order(system); i++) {
        int place = system->place ? system->place[i] : i;
        const double *from = place < m ? first : second;
        z[i] = from ? from[place < m ? place : place - m] : 0;
    }
}

void tcg_right_hand_side(const tricg_system *system, const double *b, const double *c, double *f)
{
    tcg_from_caller(system, b, c, f);
    for (int i = 0; system->row && i < tcg_order(system); i++) {
        bool changed = !(system->row[i] & TCG_ROW_NEGATED) != !(system->row[i] & TCG_ROW_FLIPPED);
        f[i] = changed != system->negated ? -f[i] : f[i];
    }
}

void tcg_to_caller(const tricg_system *system, const double *z, double *first, double *second)
{
    int m = system->A.rows;
    for (int i = 0; i < tcg_order(system); i++) {
        int place = system->place ? system->place[i] : i;
        *(place < m ? first + place : second + (place - m)) = z[i];
    }
}

void tcg_add_block_product(const tcg_whitened *W, int rows, int cols, double a, const double *in,
                           double *out)
{
    const tricg_system *system = W->system;
    int length = tcg_block_order(system, rows);
    if (!tcg_has_matrices(system)) {
        double *product = W->op.weighed[rows == tcg_long_block(system) ? TCG_LONG : TCG_SHORT];
        tcg_call(system, tcg_product_of(system, rows, cols), length, in, product);
        tcg_axpy(length, a, product, out);
    } else if (rows != cols) {
        (rows == TCG_OF_M ? tcg_csr_add_product : tcg_csr_add_transposed_product)(&system->A, a, in,
                                                                                  out);
    } else if (tcg_block(system, rows)->start) {
        tcg_csr_add_product(tcg_block(system, rows), a, in, out);
    } else {
        tcg_axpy(length, a, in, out);
    }
}

void tcg_subtract_product(const tcg_whitened *W, const double *z, double *r)
{
    const tricg_system *system = W->system;
    int m = system->A.rows;
    if (z) {
        tcg_add_block_product(W, TCG_OF_M, TCG_OF_M, -1, z, r);
        tcg_add_block_product(W, TCG_OF_M, TCG_OF_N, -1, z + m, r);
        tcg_add_block_product(W, TCG_OF_N, TCG_OF_M, -1, z, r + m);
        tcg_add_block_product(W, TCG_OF_N, TCG_OF_N, 1, z + m, r + m);
    }
    for (int block = 0; z && block < 3; block++) {
        tcg_csr_add_product(&system->rest[block], -1, z, r);
    }
    for (int i = 0; i < tcg_order(system); i++) {
        r[i] = tcg_is_fixed(system, i) ? 0 : r[i];
    }
}

double tcg_root_of_dot(const tcg_operator *op, int n, const double *x, const double *y)
{
    double dot = tcg_total(op, cblas_ddot(n, x, 1, y, 1));
    if (dot > 1e-280 && dot < 1e280) {
        return sqrt(dot);
    }
    double sizes[2] = {0};
    for (int i = 0; i < n; i++) {
        sizes[0] += fabs(x[i]) * 0x1p-32;
        sizes[1] += fabs(y[i]) * 0x1p-32;
    }
    tcg_sum(op, sizes, 2);
    if (sizes[0] == 0 || sizes[1] == 0) {
        return sizes[0] * sizes[1];
    }
    dot = 0;
    for (int i = 0; i < n; i++) {
        dot += x[i] / sizes[0] * (y[i] / sizes[1]);
    }
    return sqrt(sizes[0]) * sqrt(sizes[1]) * sqrt(tcg_total(op, dot));
}
