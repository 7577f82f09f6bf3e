/* Telling a null vector from one that is weakly held. */
#include "base/memory.h"
#include "krylov/vector.h"
#include "matrix/magnitudes.h"
#include "matrix/null.h"
#include "matrix/residual.h"

#include <float.h>
#include <lapacke.h>
#include <stdlib.h>

/* A vector is null if errors of this relative size in K's entries could make v'K v zero. For
 * multipliers those of A count for more: constraints that are dependent to nine digits are
 * redundant. */
static const double ERROR_IN_BLOCKS = 2 * DBL_EPSILON, ERROR_IN_A = 1e-9;

/* Below this, a vector would be null to any solver in double precision. */
static const double FAINT = 16 * DBL_EPSILON;

/* The errors in v add up to this many times |K v|^2 to v'K v. */
static const double CONDITION = 1e4;

/* Without symmetry v'K v says nothing, and K v itself must be this small. */
static const double UNSYMMETRIC_IMAGE = 1e-14;

double tcg_image_of(const tcg_matrix *K, const double *Kv, double *scratch)
{
    const tcg_gauge *G = K->gauge;
    for (int i = 0; i < K->order; i++) {
        double size = G->own.scaled[i] + G->cross.scaled[i];
        scratch[i] = size > 0 && !tcg_is_prescribed(G, i) ? Kv[i] / size : 0;
    }
    return tcg_root_of_dot(K, K->order, scratch, scratch);
}

bool tcg_null_normalize(const tcg_matrix *K, const tcg_null *null, double *v, double *scratch)
{
    if (tcg_has_entries(K)) {
        tcg_solve_prescribed(K, NULL, true, (tcg_doubled){.z = v}, scratch);
    }
    double before = tcg_norm_times(K, K->gauge->unit, v, scratch);
    tcg_null_remove(K, null, true, v);
    tcg_null_remove(K, null, true, v);
    double left = tcg_norm_times(K, K->gauge->unit, v, scratch);
    bool any = left > 1e-12 * before && isfinite(left);
    tcg_scale(K->order, any ? 1 / left : 1, v);
    return any;
}

bool tcg_null_add(const tcg_matrix *K, tcg_null *null, const double *v)
{
    tcg_null more = *null;
    more.count++;
    if (!(more.vectors = tcg_alloc(tcg_null_bytes(K, &more), 1))) {
        return false;
    }
    for (int k = 0; k < more.count; k++) {
        tcg_copy(K->order, k < null->count ? tcg_null_vector(K, null, k) : v,
                 tcg_null_vector(K, &more, k));
    }
    free(null->vectors);
    *null = more;
    return true;
}

static void multiply(const tcg_matrix *K, double *v, double *Kv, double *scratch)
{
    tcg_residual(K, &(tcg_team){.parts = 1}, NULL, (tcg_doubled){.z = v}, Kv, NULL, scratch);
    tcg_scale(K->order, -1, Kv);
}

static double sum_with(const tcg_matrix *K, const double *v, const double *sizes)
{
    double sum = 0;
    for (int i = 0; i < K->order; i++) {
        sum += fabs(v[i]) * sizes[i];
    }
    tcg_add_up(K, &sum, 1);
    return sum;
}

/* |v|'|K||v|, over M and N or else over A. */
static double terms_of(const tcg_matrix *K, bool of_A, const double *v, double *scratch)
{
    tcg_magnitudes(K, false, v, of_A ? NULL : scratch, of_A ? scratch : NULL, scratch + K->order);
    double sum = sum_with(K, v, scratch);
    if (!of_A) {
        tcg_diagonal_magnitudes(K, v, scratch, scratch + K->order);
        sum += sum_with(K, v, scratch);
    }
    return sum;
}

/* v'K w within M and N, over the main entries of both: the others may be noise. Zero if that
 * cancels. */
static double held_by_blocks(const tcg_matrix *K, const double *v, const double *w)
{
    const tcg_csr *E = &K->entries;
    const double *unit = K->gauge->unit;
    double sum = 0;
    double terms = 0;
    for (int i = 0; E->start && i < K->order; i++) {
        for (int64_t e = E->start[i]; fabs(unit[i] * v[i]) > ERROR_IN_A && e < E->start[i + 1];
             e++) {
            int j = E->col[e];
            bool counts =
                tcg_block_of(K, j) == tcg_block_of(K, i) && fabs(unit[j] * w[j]) > ERROR_IN_A;
            double term = counts ? v[i] * E->value[e] * w[j] : 0;
            sum += K->row[i] & TCG_ROW_NEGATED ? -term : term;
            terms += fabs(term);
        }
    }
    return fabs(sum) > ERROR_IN_A * terms ? sum : 0;
}

/* What v'K w gains from the rows with penalties, which both vectors satisfy. */
static double held_by_penalties(const tcg_matrix *K, const double *v, const double *w)
{
    double sum = 0;
    for (int i = 0; tcg_has_entries(K) && i < K->order; i++) {
        double term =
            tcg_is_prescribed(K->gauge, i) ? v[i] * tcg_csr_at(&K->entries, i, i) * w[i] : 0;
        sum -= K->row[i] & TCG_ROW_NEGATED ? -term : term;
    }
    return sum;
}

static tcg_hold place_of(const tcg_matrix *K, const double *v)
{
    double squares[2] = {0};
    for (int i = 0; i < K->order; i++) {
        squares[tcg_block_of(K, i)] += pow(K->gauge->unit[i] * v[i], 2);
    }
    tcg_add_up(K, squares, 2);
    return (tcg_hold){.primal = squares[1 - K->gauge->multipliers] > ERROR_IN_A,
                      .share = {sqrt(squares[TCG_OF_M]), sqrt(squares[TCG_OF_N])}};
}

static tcg_hold hold_along(const tcg_matrix *K, const double *v, const double *Kv, double *scratch)
{
    tcg_hold H = place_of(K, v);
    double image = tcg_image_of(K, Kv, scratch);
    if (!K->census.symmetric) {
        H.kind = image <= UNSYMMETRIC_IMAGE ? TCG_NULL : TCG_UNSOUND;
        return H;
    }
    double value = tcg_signed_dot(K, v, Kv);
    double size = fabs(value);
    double own = terms_of(K, false, v, scratch);
    H.cancels = own > ERROR_IN_A;
    H.resolved = size > fmin(CONDITION * image * image, FAINT);
    if (H.resolved && size > ERROR_IN_BLOCKS * own &&
        (H.primal || size > ERROR_IN_A * terms_of(K, true, v, scratch))) {
        H.kind = size < FAINT && !H.primal && size > ERROR_IN_A * own ? TCG_FAINT : TCG_HELD;
        H.value = value;
        return H;
    }
    double by_blocks = held_by_blocks(K, v, v);
    H.kind = image > ERROR_IN_A ? TCG_UNSOUND /* v'K v can cancel where K v does not */
             : by_blocks != 0   ? TCG_FAINT
                                : TCG_NULL;
    double by_penalties = held_by_penalties(K, v, v);
    H.value = H.resolved && (H.kind == TCG_FAINT || H.primal) ? value : by_blocks + by_penalties;
    H.penalised = fabs(by_penalties) > 0.5 * fabs(H.value);
    return H;
}

tcg_hold tcg_hold_of(const tcg_matrix *K, double *v, double *scratch)
{
    multiply(K, v, scratch, scratch + K->order);
    return hold_along(K, v, scratch, scratch + K->order);
}

/* On all the vectors by v'K w, or on those that are not resolved by what blocks and penalties hold.
 */
static void diagonalise(const tcg_matrix *K, const tcg_null *null, bool all)
{
    enum { MOST = TCG_MOST_NULL_VECTORS };
    double *v[MOST];
    double gram[MOST][MOST] = {{0}};
    double values[MOST];
    double work[3 * MOST];
    int count = 0;
    for (int k = 0; k < null->count; k++) {
        v[count] = tcg_null_vector(K, null, k);
        count += all || !null->hold[k].resolved;
    }
    for (int a = 0; count > 1 && a < count; a++) {
        for (int b = 0; b <= a; b++) {
            gram[a][b] = all ? tcg_signed_dot(K, v[b], v[a] + K->order)
                             : held_by_blocks(K, v[a], v[b]) + held_by_penalties(K, v[a], v[b]);
        }
    }
    if (count < 2 || LAPACKE_dsyev_work(LAPACK_COL_MAJOR, 'V', 'U', count, gram[0], MOST, values,
                                        work, 3 * MOST) != 0) {
        return;
    }
    for (int i = 0; i < K->order; i++) {
        for (int a = 0; a < count; a++) {
            values[a] = v[a][i];
        }
        for (int a = 0; a < count; a++) {
            v[a][i] = 0;
            for (int b = 0; b < count; b++) {
                v[a][i] += gram[a][b] * values[b];
            }
        }
    }
}

static void find_holds(const tcg_matrix *K, tcg_null *null, double *scratch)
{
    null->nullity = 0;
    null->primal = null->unsound = false;
    for (int k = 0; k < null->count; k++) {
        double *v = tcg_null_vector(K, null, k);
        multiply(K, v, v + K->order, scratch);
        tcg_hold H = null->hold[k] = hold_along(K, v, v + K->order, scratch);
        null->nullity += H.kind == TCG_NULL;
        null->primal |= H.kind == TCG_NULL && H.primal;
        null->unsound |= H.kind == TCG_UNSOUND;
    }
}

void tcg_null_classify(const tcg_matrix *K, tcg_null *null, double *scratch)
{
    find_holds(K, null, scratch);
    for (int pass = 0; null->count > 1 && K->census.symmetric && pass < 2; pass++) {
        diagonalise(K, null, pass == 0);
        find_holds(K, null, scratch);
    }
}
