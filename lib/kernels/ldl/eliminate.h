/* Factoring a front's own columns, with no pivoting. */
#ifndef TCG_ELIMINATE_H
#define TCG_ELIMINATE_H

#include "kernels/ldl/update.h"

#include <string.h>
#include <tgmath.h>

enum { NARROW = 8 }; /* columns that are eliminated one by one */

/* A small pivot does harm only if it is noise, or by the entries below it. */
static real least_pivot(const real *column, int rows)
{
    real largest = (real)(fabs(column[0]) < NOISE_PIVOT);
    for (int i = 1; i < rows && largest < 1; i++) {
        largest = fmax(largest, column[i] * column[i]);
    }
    return RAISED_PIVOT * (largest < 1 ? largest : 1);
}

static void subtract_earlier(const block *L, int j)
{
    real factor[NARROW];
    real *column = L->value + j * L->stride;
    for (int k = 0; k < j; k++) {
        factor[k] = (real)L->sign[k] * L->value[k * L->stride + j];
    }
    for (int i = 0; i < L->rows; i += PACKED) {
        pack sum = load(column + i);
        for (int k = 0; k < j; k++) {
            sum -= factor[k] * load(L->value + k * L->stride + i);
        }
        store(column + i, sum);
    }
}

static bool factor_narrow(const block *L, int *raised)
{
    for (int j = 0; j < L->count; j++) {
        real *column = L->value + j * L->stride;
        subtract_earlier(L, j);
        real least = fabs(column[j]) < RAISED_PIVOT ? least_pivot(column + j, L->rows - j) : 0;
        if (fabs(column[j]) < least) {
            column[j] = (real)L->sign[j] * least;
            ++*raised;
        }
        real root = sqrt(fabs(column[j]));
        if (!(root > 0 && isfinite(root))) {
            return false;
        }
        L->sign[j] = column[j] < 0 ? -1 : 1;
        real scale = (real)L->sign[j] / root;
        for (int i = 0; i < L->rows; i += PACKED) {
            store(column + i, scale * load(column + i));
        }
    }
    return true;
}

static block rows_from(const block *L, int first, int count)
{
    return (block){L->value + first, L->rows - first, count, L->stride, L->sign};
}

/* By halves, so that nearly all of the work is in products of matrices. */
/* NOLINTNEXTLINE(misc-no-recursion): the depth is the logarithm of the width */
static bool factor_block(const tcg_team *team, const block *L, real *scratch, int *raised)
{
    if (L->count <= NARROW) {
        return factor_narrow(L, raised);
    }
    int half = (L->count / 2 + NARROW - 1) / NARROW * NARROW;
    block left = rows_from(L, 0, half);
    block below = rows_from(L, half, half);
    block right = {below.value + half * L->stride, below.rows, L->count - half, L->stride,
                   L->sign + half};
    if (!factor_block(team, &left, scratch, raised)) {
        return false;
    }
    apply_update(team, (update){&below, right.count, true, right.value, L->stride, scratch, 0});
    return factor_block(team, &right, scratch, raised);
}

static void store_strips(const block *L, real *out)
{
    for (int first = 0; first < L->count; first += TCG_STRIP) {
        int width = L->count - first < TCG_STRIP ? L->count - first : TCG_STRIP;
        int below = L->rows - first - width;
        const real *corner = L->value + first * L->stride + first;
        for (int i = 0; i < width; i++) {
            for (int j = 0; j <= i; j++) {
                *out++ = j < i ? corner[j * L->stride + i] : 1 / corner[j * L->stride + i];
            }
        }
        for (int j = 0; j < width; j++, out += below) {
            memcpy(out, corner + j * L->stride + width, below * sizeof *out);
        }
    }
}

static int eliminate(const tcg_team *team, const tcg_front *F, const tcg_columns *L)
{
    block own = {F->columns, F->height, F->width, tcg_stride_of_columns(F->height),
                 L->sign + L->S->first[F->supernode]};
    block below = rows_from(&own, F->width, F->width);
    int raised = 0;
    unsigned state = begin_flushing();
    bool finite = factor_block(team, &own, F->scratch, &raised);
    if (finite) {
        apply_update(team, (update){&below, below.rows, false, F->update, tcg_padded(below.rows),
                                    F->scratch, 0});
        store_strips(&own, (real *)L->value + L->offset[F->supernode]);
    }
    end_flushing(state);
    return finite ? raised : -1;
}

#endif
