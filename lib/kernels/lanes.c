/* The kernels for TCG_LANES right-hand sides. */
#include "kernels/kernels.h"
#include "kernels/naming.h"
#include "kernels/sweep.h"

#include <string.h>

/* Two sums hide the latency of adding to them. */
SPECIALISED slice row_product(const tcg_csr *A, int i, const slice *x)
{
    slice even = {0};
    slice odd = {0};
    int64_t e = A->start[i];
    for (; e + 2 <= A->start[i + 1]; e += 2) {
        prefetch(A->value + e, 1);
        even += A->value[e] * x[A->col[e] * SLICES];
        odd += A->value[e + 1] * x[A->col[e + 1] * SLICES];
    }
    if (e < A->start[i + 1]) {
        even += A->value[e] * x[A->col[e] * SLICES];
    }
    return even + odd;
}

static void multiply(const tcg_csr *matrix, int first, int last, const double *x, double *y)
{
    const tcg_csr A = *matrix; /* which the stores to y cannot touch */
    for (int i = first; i < last; i++) {
        for (int s = 0; s < SLICES; s++) {
            ((slice *)y)[i * SLICES + s] = row_product(&A, i, (const slice *)x + s);
        }
    }
}

static void interleave(int first, int last, int count, double *const *vectors, double *x)
{
    if (TCG_LANES == 1) {
        memcpy(x + first, vectors[0] + first, (last - first) * sizeof *x);
        return;
    }
    for (ptrdiff_t i = first; i < last; i++) {
        for (int l = 0; l < TCG_LANES; l++) {
            x[i * TCG_LANES + l] = l < count ? vectors[l][i] : 0;
        }
    }
}

static void separate(int first, int last, const double *x, int count, double *const *vectors)
{
    if (TCG_LANES == 1) {
        memcpy(vectors[0] + first, x + first, (last - first) * sizeof *x);
        return;
    }
    for (ptrdiff_t i = first; i < last; i++) {
        for (int l = 0; l < count; l++) {
            vectors[l][i] = x[i * TCG_LANES + l];
        }
    }
}

static void squares(int first, int last, const double *x, double *sums)
{
    enum { STRIP = 4 * TCG_MAX_LANES }; /* whole elements, whatever the number of lanes */
    double partial[STRIP] = {0};
    ptrdiff_t i = (ptrdiff_t)first * TCG_LANES;
    ptrdiff_t end = (ptrdiff_t)last * TCG_LANES;
    for (; i + STRIP <= end; i += STRIP) {
#pragma omp simd
        for (int j = 0; j < STRIP; j++) {
            partial[j] += x[i + j] * x[i + j];
        }
    }
    for (int j = 0; i + j < end; j++) {
        partial[j] += x[i + j] * x[i + j];
    }
    memset(sums, 0, TCG_LANES * sizeof *sums);
    for (int j = 0; j < STRIP; j++) {
        sums[j % TCG_LANES] += partial[j];
    }
}

const tcg_lane_kernels TCG_LANE_TABLE(TCG_LANES) = {
    TCG_LANES, multiply, forward, backward, interleave, separate, squares,
};
