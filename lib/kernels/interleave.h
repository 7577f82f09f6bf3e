/* Into and out of lanes. */
#ifndef TCG_INTERLEAVE_H
#define TCG_INTERLEAVE_H

#include "kernels/kernels.h"
#include "kernels/lanes.h"

#include <string.h>

static void interleave(int n, int count, double *const *vectors, int lanes, double *x)
{
    if (lanes == 1) {
        memcpy(x, vectors[0], n * sizeof *x);
        return;
    }
    for (int i = 0; i < n; i++) {
        for (int l = 0; l < lanes; l++) {
            *x++ = l < count ? vectors[l][i] : 0;
        }
    }
}

static void separate(int n, int lanes, const double *x, int count, double *const *vectors)
{
    if (lanes == 1) {
        memcpy(vectors[0], x, n * sizeof *x);
        return;
    }
    for (int i = 0; i < n; i++, x += lanes) {
        for (int l = 0; l < count; l++) {
            vectors[l][i] = x[l];
        }
    }
}

static void squares(int n, int lanes, const double *x, double *sums)
{
    enum {
        STRIP = 4 * TCG_MAX_LANES
    }; /* whole rows, whatever the number of lanes */
    double partial[STRIP] = {0};
    ptrdiff_t length = (ptrdiff_t)n * lanes;
    ptrdiff_t i = 0;
    for (; i + STRIP <= length; i += STRIP) {
#pragma omp simd
        for (int j = 0; j < STRIP; j++) {
            partial[j] += x[i + j] * x[i + j];
        }
    }
    for (; i < length; i++) {
        partial[i % STRIP] += x[i] * x[i];
    }
    memset(sums, 0, lanes * sizeof *sums);
    for (int j = 0; j < STRIP; j++) {
        sums[j % lanes] += partial[j];
    }
}

#endif
