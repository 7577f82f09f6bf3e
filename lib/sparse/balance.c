/* Sinkhorn and Knopp's iteration, in Knight's symmetric form: x <- sqrt(x / |A| x). */
#include "sparse/csr.h"

#include <math.h>

enum { MOST_SWEEPS = 60 };

static const double BALANCED = 1.1; /* the largest row sum, and the reciprocal of the least */

void tcg_csr_balance(const tcg_csr *A, double *x, double *scratch)
{
    double worst = INFINITY;
    for (int sweep = 0; sweep < MOST_SWEEPS && worst > BALANCED; sweep++) {
        worst = 1;
        for (int i = 0; i < A->rows; i++) {
            double sum = 0;
            for (int64_t e = A->start[i]; e < A->start[i + 1]; e++) {
                sum += x[i] * fabs(A->value[e]) * x[A->col[e]];
            }
            scratch[i] = isnormal(sum) ? sum : 1;
            worst = fmax(worst, fmax(scratch[i], 1 / scratch[i]));
        }
        for (int i = 0; i < A->rows; i++) {
            double next = x[i] / sqrt(scratch[i]);
            x[i] = isnormal(next) ? next : x[i];
        }
    }
}
