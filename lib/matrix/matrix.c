#include "matrix/matrix.h"

#include "base/memory.h"
#include "krylov/vector.h"

#include <stdlib.h>

tcg_row_scales tcg_row_scales_of(const tcg_matrix *K)
{
    const tcg_gauge *G = K->gauge;
    return (tcg_row_scales){K->row,         TCG_ROW_OF_N,   G->root,      G->unit,
                            G->weight,      G->root_of_H,   G->own.plain, G->own.scaled,
                            G->cross.plain, G->cross.scaled};
}

int32_t *tcg_positions(const tcg_matrix *K)
{
    int32_t *position = tcg_alloc(K->order, sizeof *position);
    for (int k = 0; position && k < K->order; k++) {
        position[tcg_place(K, k)] = k;
    }
    return position;
}

tricg_product tcg_product_of(const tcg_matrix *K, int rows, int cols)
{
    const tricg_products *P = &K->products;
    return rows == TCG_OF_M ? (cols == rows ? P->M : P->A) : (cols == rows ? P->N : P->At);
}

tricg_product tcg_inverse_of(const tcg_matrix *K, int block)
{
    return block == TCG_OF_M ? K->products.M_inverse : K->products.N_inverse;
}

void tcg_call(const tcg_matrix *K, tricg_product product, int length, const double *in, double *out)
{
    if (product) {
        product(K->products.context, in, out);
    } else {
        tcg_copy(length, in, out);
    }
}

void tcg_add_up(const tcg_matrix *K, double *values, int count)
{
    if (K->products.sum && count > 0) {
        K->products.sum(K->products.context, values, count);
    }
}

/* There is only a sum to do it with, so each process has a slot, and shares it only in a large run.
 */
void tcg_maximise(const tcg_matrix *K, double *values, int count)
{
    enum { SLOTS = 64 };
    if (!K->products.sum) {
        return;
    }
    double slots[TCG_MOST_MAXIMA][SLOTS] = {{0}};
    for (int k = 0; k < count; k++) {
        slots[k][(unsigned)K->products.rank % SLOTS] = values[k];
    }
    tcg_add_up(K, &slots[0][0], count * SLOTS);
    for (int k = 0; k < count; k++) {
        for (int slot = 0; slot < SLOTS; slot++) {
            values[k] = fmax(values[k], slots[k][slot]);
        }
    }
}

double tcg_root_of_dot(const tcg_matrix *K, int n, const double *x, const double *y)
{
    double dot = cblas_ddot(n, x, 1, y, 1);
    tcg_add_up(K, &dot, 1);
    if (dot > 1e-280 && dot < 1e280) {
        return sqrt(dot);
    }
    double sizes[2] = {0};
    for (int i = 0; i < n; i++) {
        sizes[0] += fabs(x[i]) * 0x1p-32;
        sizes[1] += fabs(y[i]) * 0x1p-32;
    }
    tcg_add_up(K, sizes, 2);
    if (sizes[0] == 0 || sizes[1] == 0) {
        return sizes[0] * sizes[1];
    }
    dot = 0;
    for (int i = 0; i < n; i++) {
        dot += x[i] / sizes[0] * (y[i] / sizes[1]);
    }
    tcg_add_up(K, &dot, 1);
    return sqrt(sizes[0]) * sqrt(sizes[1]) * sqrt(dot);
}

size_t tcg_matrix_bytes(const tcg_matrix *K)
{
    return tcg_csr_bytes(&K->entries) + (K->gauge ? K->gauge->bytes : 0) +
           K->order * (sizeof *K->row + (K->place ? sizeof *K->place : 0) +
                       (K->likeness ? sizeof *K->likeness : 0) +
                       (K->pieces.row ? 2 * sizeof(int32_t) : 0));
}

static void free_gauge(tcg_gauge *G)
{
    if (G) {
        free(G->listed);
        free(G->diagonal);
        free(G);
    }
}

void tcg_matrix_free(tcg_matrix *K)
{
    if (K) {
        tcg_csr_free(&K->entries);
        free(K->row);
        free(K->place);
        free(K->likeness);
        free(K->pieces.row);
        free_gauge(K->gauge);
        free(K);
    }
}
