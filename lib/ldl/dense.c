#include "ldl/dense.h"

#include <cblas.h>
#include <math.h>

enum { NARROW = 8 };             /* columns that are eliminated one by one */
enum { LEAST_SHARED = 1 << 22 }; /* multiplications that are worth another thread */

typedef struct update {
    const tcg_columns *L;
    int count, block, stride;
    double keep;
    double *C, *scratch;
} update;

/* Columns `first` onwards of C, from the diagonal down. */
static void update_block(const update *U, int first, int count, double *signed_rows)
{
    const tcg_columns *L = U->L;
    for (int k = 0; k < L->count; k += TCG_DENSE_DEPTH) {
        int depth = L->count - k < TCG_DENSE_DEPTH ? L->count - k : TCG_DENSE_DEPTH;
        const double *rows = L->value + (ptrdiff_t)k * L->stride + first;
        for (ptrdiff_t j = 0; j < depth; j++) {
            double sign = L->sign[k + j];
            for (int i = 0; i < count; i++) {
                signed_rows[j * count + i] = sign * rows[j * L->stride + i];
            }
        }
        cblas_dgemm(CblasColMajor, CblasNoTrans, CblasTrans, L->rows - first, count, depth, -1,
                    rows, L->stride, signed_rows, count, k == 0 ? U->keep : 1,
                    U->C + (ptrdiff_t)first * U->stride + first, U->stride);
    }
}

/* Blocks shrink towards the right, so they are dealt forth and back. */
static void update_part(void *context, int part, int parts)
{
    const update *U = context;
    for (int first = 0, turn = 0; first < U->count;
         first += U->block, turn = (turn + 1) % (2 * parts)) {
        if (turn == part || turn == 2 * parts - 1 - part) {
            update_block(U, first, U->count - first < U->block ? U->count - first : U->block,
                         U->scratch + (ptrdiff_t)part * TCG_DENSE_SCRATCH);
        }
    }
}

/* Narrow blocks waste less above the diagonal, and wide ones are read less often. */
void tcg_dense_update(const tcg_team *team, const tcg_columns *L, int count, double keep, double *C,
                      int stride, double *scratch)
{
    int parts = (double)L->rows * count * L->count >= LEAST_SHARED ? team->parts : 1;
    int block = L->rows / 6 < count / parts ? L->rows / 6 : count / parts;
    block = block < 24 ? 24 : block > TCG_DENSE_BLOCK ? TCG_DENSE_BLOCK : (block + 7) / 8 * 8;
    update U = {L, count, block, stride, .keep = keep};
    U.C = C;
    U.scratch = scratch;
    tcg_team_run(team, parts, update_part, &U);
}

/* A small pivot does harm only if it is noise, or by the entries below it. */
static double least_pivot(const double *column, int rows)
{
    double largest = fabs(column[0]) < TCG_NOISE_PIVOT;
    for (int i = 1; i < rows && largest < 1; i++) {
        largest = fmax(largest, column[i] * column[i]);
    }
    return TCG_RAISED_PIVOT * fmin(largest, 1);
}

static bool factor_narrow(const tcg_columns *L)
{
    for (int j = 0; j < L->count; j++) {
        double *restrict column = L->value + (ptrdiff_t)j * L->stride;
        for (int k = 0; k < j; k++) {
            const double *restrict earlier = L->value + (ptrdiff_t)k * L->stride;
            double factor = L->sign[k] * earlier[j];
#pragma omp simd
            for (int i = j; i < L->rows; i++) {
                column[i] -= factor * earlier[i];
            }
        }
        double least =
            fabs(column[j]) < TCG_RAISED_PIVOT ? least_pivot(column + j, L->rows - j) : 0;
        L->raised[j] = fabs(column[j]) < least;
        column[j] = L->raised[j] ? L->sign[j] * least : column[j];
        double root = sqrt(fabs(column[j]));
        if (!(root > 0 && isfinite(root))) {
            return false;
        }
        L->sign[j] = column[j] < 0 ? -1 : 1;
        double scale = L->sign[j] / root;
#pragma omp simd
        for (int i = j; i < L->rows; i++) {
            column[i] *= scale;
        }
    }
    return true;
}

/* By halves, so that nearly all of the work is in products of matrices. */
/* NOLINTNEXTLINE(misc-no-recursion): the depth is the logarithm of the width */
bool tcg_dense_factor(const tcg_team *team, const tcg_columns *L, double *scratch)
{
    if (L->count <= NARROW) {
        return factor_narrow(L);
    }
    int half = (L->count / 2 + NARROW - 1) / NARROW * NARROW;
    tcg_columns left = {L->value, L->rows, half, L->stride, L->sign, L->raised};
    tcg_columns below = {L->value + half, L->rows - half, half, L->stride, L->sign, L->raised};
    tcg_columns right = {below.value + (ptrdiff_t)half * L->stride,
                         below.rows,
                         L->count - half,
                         L->stride,
                         L->sign + half,
                         L->raised + half};
    if (!tcg_dense_factor(team, &left, scratch)) {
        return false;
    }
    tcg_dense_update(team, &below, right.count, 1, right.value, L->stride, scratch);
    return tcg_dense_factor(team, &right, scratch);
}
