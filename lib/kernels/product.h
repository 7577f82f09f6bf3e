/* Sparse matrix times vectors. */
#ifndef TCG_PRODUCT_H
#define TCG_PRODUCT_H

#include "kernels/kernels.h"
#include "kernels/lanes.h"

SPECIALISED void multiply_rows(const ptrdiff_t lanes, const tcg_csr *A, int first, int last,
                               const double *restrict x, double *restrict y)
{
    for (int i = first; i < last; i++) {
        double sum[TCG_MAX_LANES] = {0};
        for (int64_t e = A->start[i]; e < A->start[i + 1]; e++) {
            EACH_LANE (l) {
                sum[l] += A->value[e] * x[A->col[e] * lanes + l];
            }
        }
        EACH_LANE (l) {
            y[i * lanes + l] = sum[l];
        }
    }
}

static void multiply(const tcg_csr *A, int first, int last, int lanes, const double *x, double *y)
{
    WITH_LANES(multiply_rows, A, first, last, x, y)
}

#endif
