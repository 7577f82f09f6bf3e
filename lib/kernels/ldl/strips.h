/* One strip's step of x = inv(L) x, and of x = inv(L') x. L points to its values, `own` to its
 * elements of x, and it has `below` further rows.
 *
 * A lone vector of a wide supernode is gathered, so that registers run down the columns. Otherwise
 * the rows are found through their indices, and a register holds one element of several `lanes`.
 */
#ifndef TCG_STRIPS_H
#define TCG_STRIPS_H

#include "kernels/kernels.h"
#include "kernels/ldl/real.h"

typedef real strip_values[TCG_STRIP][TCG_MAX_LANES];

SPECIALISED ptrdiff_t triangle_of(int width)
{
    return width * (width + 1) / 2;
}

/* Short columns leave the hardware's prefetcher behind. So as a strip is used, in whatever order,
 * as many values are fetched from this far ahead. */
#define LEAD ((ptrdiff_t)(8192 / sizeof(real)))

SPECIALISED void forward_triangle(const int width, const int lanes, const real *L, const real *own,
                                  strip_values t, real *solved)
{
    for (int i = 0; i < width; i++, L += i) {
        for (int l = 0; l < lanes; l++) {
            real sum = own[i * lanes + l];
            for (int j = 0; j < i; j++) {
                sum -= L[j] * t[j][l];
            }
            t[i][l] = sum * L[i];
        }
        for (int l = 0; l < lanes; l++) {
            solved[i * lanes + l] = t[i][l];
        }
    }
}

/* t has the products of the columns below with x. */
SPECIALISED void backward_triangle(const int width, const int lanes, const real *L, real *own,
                                   strip_values t)
{
    for (int i = width - 1; i >= 0; i--) {
        const real *row = L + triangle_of(i);
        for (int l = 0; l < lanes; l++) {
            t[i][l] = (own[i * lanes + l] - t[i][l]) * row[i];
            for (int j = 0; j < i; j++) {
                t[j][l] += row[j] * t[i][l];
            }
        }
        for (int l = 0; l < lanes; l++) {
            own[i * lanes + l] = t[i][l];
        }
    }
}

/* Packs are counted from the last row, so that every strip uses the same ones. */
SPECIALISED void forward_gathered(const int width, const real *L, real *own, int below,
                                  real *solved)
{
    strip_values t;
    int ragged = (below - 1) % PACKED + 1;
    real *x = own + width;
    __builtin_prefetch(L + LEAD);
    forward_triangle(width, 1, L, own, t, solved);
    L += triangle_of(width);
    for (ptrdiff_t i = ragged - PACKED; below > 0 && i < below; i += PACKED) {
        pack sum = {0};
        for (ptrdiff_t j = 0; j < width; j++) {
            __builtin_prefetch(L + i * width + j * PACKED + LEAD);
            sum += t[j][0] * load(L + j * below + i);
        }
        store(x + i, load(x + i) - (i < 0 ? last_of(sum, ragged) : sum));
    }
}

SPECIALISED void backward_gathered(const int width, const real *L, real *own, int below)
{
    strip_values t;
    pack sum[TCG_STRIP] = {0};
    const real *columns = L + triangle_of(width);
    const real *x = own + width;
    __builtin_prefetch(L - LEAD);
    for (ptrdiff_t i = below - PACKED; i > -PACKED; i -= PACKED) {
        pack known = i < 0 ? last_of(load(x + i), (int)i + PACKED) : load(x + i);
        for (ptrdiff_t j = 0; j < width; j++) {
            __builtin_prefetch(columns + i * width + j * PACKED - LEAD);
            sum[j] += known * load(columns + j * below + i);
        }
    }
    for (int j = 0; j < width; j++) {
        t[j][0] = sum_of(sum[j]);
    }
    backward_triangle(width, 1, L, own, t);
}

SPECIALISED void forward_indexed(const int width, const int lanes, const real *L, real *own,
                                 int below, const int32_t *row, real *x)
{
    strip_values t;
    forward_triangle(width, lanes, L, own, t, own);
    L += triangle_of(width);
    for (ptrdiff_t i = 0; i < below; i++) {
        real *element = x + (ptrdiff_t)row[i] * lanes;
        __builtin_prefetch(L + i * width + LEAD);
#pragma omp simd
        for (int l = 0; l < lanes; l++) {
            real sum = element[l];
            for (ptrdiff_t j = 0; j < width; j++) {
                sum -= L[j * below + i] * t[j][l];
            }
            element[l] = sum;
        }
    }
}

SPECIALISED void backward_indexed(const int width, const int lanes, const real *L, real *own,
                                  int below, const int32_t *row, const real *x)
{
    strip_values t = {0};
    const real *columns = L + triangle_of(width);
    for (ptrdiff_t i = below - 1; i >= 0; i--) {
        const real *element = x + (ptrdiff_t)row[i] * lanes;
        __builtin_prefetch(columns + i * width - LEAD);
        for (ptrdiff_t j = 0; j < width; j++) {
#pragma omp simd
            for (int l = 0; l < lanes; l++) {
                t[j][l] += columns[j * below + i] * element[l];
            }
        }
    }
    backward_triangle(width, lanes, L, own, t);
}

#endif
