/* Cholesky's method can pass a matrix that is only semidefinite, with a pivot that is all rounding.
 */
#include "base/memory.h"
#include "factor/root.h"

#include <math.h>
#include <stdlib.h>

enum { INVERSE_ITERATIONS = 2 }; /* a value near zero stands far from the rest */

static double normalize(int n, double *x)
{
    double squares = 0;
    for (int i = 0; i < n; i++) {
        squares += x[i] * x[i];
    }
    double norm = sqrt(squares);
    for (int i = 0; i < n; i++) {
        x[i] /= norm;
    }
    return norm;
}

static void scale_by_diagonal(const tcg_root *R, const tcg_csr *W, double *x)
{
    for (int i = 0; i < R->n; i++) {
        x[i] *= sqrt(tcg_csr_at(W, R->order[i], R->order[i]));
    }
}

double tcg_least_eigenvalue(const tcg_root *R, const tcg_csr *W, const tcg_kernels *kernels)
{
    double *x = tcg_alloc((size_t)R->n + tcg_panels_slack(&R->L), sizeof *x);
    if (!x) {
        return -1;
    }
    for (int i = 0; i < R->n; i++) {
        x[i] = 0.5 + sin(i); /* no pattern that a null vector would be orthogonal to */
    }
    double growth = normalize(R->n, x);
    for (int step = 0; step < INVERSE_ITERATIONS; step++) {
        scale_by_diagonal(R, W, x);
        tcg_forward(&(tcg_team){.parts = 1}, kernels, 1, &R->L, x);
        tcg_backward(&(tcg_team){.parts = 1}, kernels, 1, &R->L, x);
        scale_by_diagonal(R, W, x);
        growth = normalize(R->n, x);
    }
    free(x);
    return growth > 0 ? 1 / growth : 0;
}
