/* C = keep C - L diag(sign) L', on and below the diagonal of C's first `count` columns. What is
 * above the diagonal may change too, and so may the padding. */
#ifndef TCG_UPDATE_H
#define TCG_UPDATE_H

#include "kernels/ldl.h"
#include "kernels/ldl/real.h"

#include <cblas.h>

/* Columns of L, from some row down. */
typedef struct block {
    real *value;
    int rows, count;
    ptrdiff_t stride;
    int8_t *sign;
} block;

typedef struct update {
    const block *L;
    int count;
    bool keep;
    real *C;
    ptrdiff_t stride;
    real *scratch;
    int width; /* of the columns that BLAS takes at once */
} update;

enum { TILE_PACKS = 3, TILE_COLUMNS = REGISTER_BYTES == 64 ? 8 : 4 }; /* fill the registers */
enum { IN_CACHE = 1 << 18 };     /* bytes of L, below which BLAS cannot repay copying them */
enum { LEAST_SHARED = 1 << 22 }; /* multiplications that are worth another thread */

/* Rows `first` onwards of L, from column k, times their signs, and zero beyond `count`. */
SPECIALISED void copy_signed(const block *L, int first, int count, int width, int k, int depth,
                             real *restrict signed_rows)
{
    for (ptrdiff_t j = 0; j < depth; j++) {
        const real *rows = L->value + (k + j) * L->stride + first;
        real sign = L->sign[k + j];
        for (int i = 0; i < width; i++) {
            signed_rows[j * width + i] = i < count ? sign * rows[i] : 0;
        }
    }
}

SPECIALISED void update_tile(const int packs, const update *U, int row, int column)
{
    const block L = *U->L;
    pack sum[TILE_COLUMNS][TILE_PACKS] = {0};
    for (ptrdiff_t k = 0; k < L.count; k++) {
        for (ptrdiff_t p = 0; p < packs; p++) {
            pack values = load(L.value + k * L.stride + row + p * PACKED);
            for (int j = 0; j < TILE_COLUMNS; j++) {
                sum[j][p] -= values * U->scratch[k * TILE_COLUMNS + j];
            }
        }
    }
    const update to = *U;
#pragma GCC unroll 8
    for (int j = 0; j < TILE_COLUMNS; j++) {
        for (ptrdiff_t p = 0; p < packs && column + j < to.count; p++) {
            real *C = to.C + (column + j) * to.stride + row + p * PACKED;
            if (to.keep) {
                sum[j][p] += load(C);
            }
            store(C, sum[j][p]);
        }
    }
}

static void update_in_registers(const update *U)
{
    int rows = U->L->rows;
    for (int j = 0; j < U->count; j += TILE_COLUMNS) {
        copy_signed(U->L, j, U->count - j, TILE_COLUMNS, 0, U->L->count, U->scratch);
        int i = j / PACKED * PACKED;
        for (; rows - i > 2 * PACKED; i += TILE_PACKS * PACKED) {
            update_tile(TILE_PACKS, U, i, j);
        }
        if (rows - i > PACKED) {
            update_tile(2, U, i, j);
        } else if (rows > i) {
            update_tile(1, U, i, j);
        }
    }
}

static void update_by_blas(const update *U, int first, int count, real *signed_rows)
{
    const block *L = U->L;
    for (int k = 0; k < L->count; k += TCG_DENSE_DEPTH) {
        int depth = L->count - k < TCG_DENSE_DEPTH ? L->count - k : TCG_DENSE_DEPTH;
        copy_signed(L, first, count, count, k, depth, signed_rows);
        GEMM(CblasColMajor, CblasNoTrans, CblasTrans, L->rows - first, count, depth, -1,
             L->value + k * L->stride + first, (int)L->stride, signed_rows, count,
             (real)(k > 0 || U->keep), U->C + first * U->stride + first, (int)U->stride);
    }
}

/* Blocks shrink towards the right, so they are dealt forth and back. */
static void update_part(void *context, int part, int parts)
{
    const update *U = context;
    unsigned state = begin_flushing();
    for (int first = 0, turn = 0; first < U->count;
         first += U->width, turn = (turn + 1) % (2 * parts)) {
        if (turn == part || turn == 2 * parts - 1 - part) {
            update_by_blas(U, first, U->count - first < U->width ? U->count - first : U->width,
                           U->scratch + (ptrdiff_t)part * TCG_DENSE_SCRATCH);
        }
    }
    end_flushing(state);
}

/* Narrow blocks waste less above the diagonal, and wide ones are read less often. */
static void apply_update(const tcg_team *team, update U)
{
    const block *L = U.L;
    int parts = (double)L->rows * U.count * L->count >= LEAST_SHARED ? team->parts : 1;
    if (parts == 1 && (size_t)L->rows * L->count * sizeof(real) <= IN_CACHE &&
        L->count <= TCG_DENSE_DEPTH) {
        update_in_registers(&U);
        return;
    }
    int width = L->rows / 6 < U.count / parts ? L->rows / 6 : U.count / parts;
    U.width = width < 24 ? 24 : width > TCG_DENSE_BLOCK ? TCG_DENSE_BLOCK : (width + 7) / 8 * 8;
    tcg_team_run(team, parts, update_part, &U);
}

#endif
