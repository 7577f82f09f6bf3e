#include "deflation/ritz.h"

#include "krylov/vector.h"

#include <lapacke.h>

tcg_ritz tcg_ritz_take(tcg_arena *arena, int p, int k, int parts)
{
    size_t square = (size_t)p * p;
    tcg_ritz R = {.work_length = 5 * p * p + 200 * p + 1}; /* dgesdd's minimum, and blocks */
    R.sigma = tcg_take_doubles(arena, p);
    R.beta = tcg_take_doubles(arena, p);
    R.gamma = tcg_take_doubles(arena, p);
    R.X = tcg_take_doubles(arena, square);
    R.Y = tcg_take_doubles(arena, square);
    R.T = tcg_take_doubles(arena, square);
    R.work = tcg_take_doubles(arena, R.work_length);
    R.scratch = tcg_take_doubles(arena, (size_t)TCG_ROTATION_ROWS * k * parts);
    R.integers = tcg_take(arena, 8 * (size_t)p, sizeof *R.integers);
    return R;
}

static void assemble(double *T, const tcg_gssy *P)
{
    ptrdiff_t size = P->size;
    tcg_zero(P->size * P->size, T);
    for (int i = 0; i < size; i++) {
        int j = tcg_gssy_partner(P, i);
        T[i + i * size] = P->alpha[i];
        if (j < size) {
            T[i + j * size] = P->gamma[i];
            T[j + i * size] = P->beta[i];
        }
    }
}

/* Leaves Y' in the place of Y. The QR iteration stands in if divide and conquer fails. */
static bool decompose(tcg_ritz *R, const tcg_gssy *P)
{
    int size = P->size;
    assemble(R->T, P);
    if (LAPACKE_dgesdd_work(LAPACK_COL_MAJOR, 'A', size, size, R->T, size, R->sigma, R->X, size,
                            R->Y, size, R->work, R->work_length, R->integers) == 0) {
        return true;
    }
    assemble(R->T, P);
    return LAPACKE_dgesvd_work(LAPACK_COL_MAJOR, 'A', 'A', size, size, R->T, size, R->sigma, R->X,
                               size, R->Y, size, R->work, R->work_length) == 0;
}

static void transpose(double *Y, ptrdiff_t size)
{
    for (int j = 0; j < size; j++) {
        cblas_dswap(j, Y + j * size, 1, Y + j, (int)size);
    }
}

/* Of `count` runs of `length` values, every third comes from the front and the rest from the back.
 */
static void alternate_ends(double *runs, int count, int length, double *scratch)
{
    tcg_copy(count * length, runs, scratch);
    for (ptrdiff_t i = 0; i < count; i++) {
        ptrdiff_t from = i % 3 == 2 ? i / 3 : count - 1 - (i - i / 3);
        tcg_copy(length, scratch + from * length, runs + i * length);
    }
}

void tcg_ritz_compute(tcg_ritz *R, const tcg_gssy *P, bool both_ends, double smallest)
{
    ptrdiff_t size = P->size;
    R->count = 0;
    if (size == 0 || P->overflowed || !decompose(R, P)) {
        return;
    }
    transpose(R->Y, size);
    int first = size == P->kept ? 0 : P->size - 1; /* the pairs coupled to the next one */
    for (int i = 0; i < size && R->sigma[i] > smallest &&
                    !tcg_vanishes(R->sigma[i], (double)size * R->sigma[0]);
         i++) {
        R->beta[i] = cblas_ddot(P->size - first, P->beta + first, 1, R->Y + i * size + first, 1);
        R->gamma[i] = cblas_ddot(P->size - first, P->gamma + first, 1, R->X + i * size + first, 1);
        R->count++;
    }
    double *arrays[] = {R->sigma, R->beta, R->gamma, R->X, R->Y};
    for (int i = 0; both_ends && i < 5; i++) {
        alternate_ends(arrays[i], R->count, i < 3 ? 1 : P->size, R->T);
    }
}

tcg_range tcg_ritz_select(tcg_ritz *R, const tcg_gssy *P, int k, double tolerance)
{
    ptrdiff_t size = P->size;
    tcg_range dropped = TCG_NO_RANGE;
    int kept = 0;
    for (int i = 0; i < R->count; i++) {
        if (i >= k || tcg_ritz_error(R, i) > tolerance) {
            dropped = tcg_range_with(dropped, R->sigma[i]);
            continue;
        }
        if (kept < i) {
            R->sigma[kept] = R->sigma[i];
            R->beta[kept] = R->beta[i];
            R->gamma[kept] = R->gamma[i];
            tcg_copy(P->size, R->X + i * size, R->X + kept * size);
            tcg_copy(P->size, R->Y + i * size, R->Y + kept * size);
        }
        kept++;
    }
    R->count = kept;
    return dropped;
}

void tcg_ritz_vectors(const tcg_team *team, const tcg_ritz *R, const tcg_gssy *P,
                      const tcg_basis *U, const tcg_basis *V)
{
    if (P->two_sided) {
        tcg_basis_rotate(team, &P->U, P->size, R->X, R->count, U, R->scratch);
    }
    tcg_basis_rotate(team, &P->V, P->size, R->Y, R->count, V, R->scratch);
}

void tcg_ritz_restart(const tcg_team *team, const tcg_ritz *R, tcg_gssy *P)
{
    int k = R->count;
    tcg_ritz_vectors(team, R, P, &P->U, &P->V);
    if (k < P->size) {
        if (P->two_sided) {
            tcg_copy(P->U.length, tcg_column(&P->U, P->size), tcg_column(&P->U, k));
        }
        tcg_copy(P->V.length, tcg_column(&P->V, P->size), tcg_column(&P->V, k));
    }
    tcg_copy(k, R->sigma, P->alpha);
    tcg_copy(k, R->beta, P->beta);
    tcg_copy(k, R->gamma, P->gamma);
    P->kept = P->size = k;
}
