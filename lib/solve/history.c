#include "solve/history.h"

#include "base/error.h"
#include "krylov/vector.h"
#include "matrix/residual.h"
#include "solve/workspace.h"
#include "system/system.h"

#include <stdlib.h>

/* Less than this part of a solution's K z, outside the span of the earlier ones, is rounding. */
static const double SMALLEST_NOVELTY = 1e-14;

static const double WORTHWHILE = 0.7; /* of a residual, that the earlier solutions span */

static void lay_out(tricg_history *history, tcg_arena *arena)
{
    int columns = history->window + 1;
    history->Z = tcg_basis_take(arena, TCG_SHORT, history->K->order, columns);
    history->Q = tcg_basis_take(arena, TCG_SHORT, history->K->order, columns);
    history->R = tcg_take_doubles(arena, (size_t)columns * columns);
    history->h = tcg_take_doubles(arena, columns);
    history->block = arena->base;
    history->bytes = arena->used;
}

tricg_code tricg_history_create(tricg_history **history, const tricg_system *system, int window,
                                tricg_error *error)
{
    *history = NULL;
    tricg_code code = tcg_system_check(system, error);
    if (code != TRICG_OK) {
        return code;
    }
    if (window < 1 || window > TRICG_HISTORY_MAX) {
        return tcg_fail(error, TRICG_INVALID, "a history holds from 1 to %d solutions, not %d",
                        TRICG_HISTORY_MAX, window);
    }
    tcg_arena arena = {0};
    tricg_history plan = {.K = system->K, .window = window};
    lay_out(&plan, &arena);
    tricg_history *made = tcg_alloc(1, sizeof *made);
    if (!made || !tcg_arena_allocate(&arena)) {
        free(made);
        return tcg_no_memory(error, "the history");
    }
    *made = plan;
    lay_out(made, &arena);
    *history = made;
    return TRICG_OK;
}

size_t tricg_history_bytes(const tricg_history *history)
{
    return history->bytes;
}

void tricg_history_free(tricg_history *history)
{
    if (history) {
        free(history->block);
        free(history);
    }
}

static double *solution(const tricg_history *history, int j)
{
    return tcg_column(&history->Z, (history->oldest + j) % (history->window + 1));
}

static double *column_of_R(const tricg_history *history, int j)
{
    return history->R + (ptrdiff_t)j * (history->window + 1);
}

/* h = Q'w; returns its norm. */
static double project(const tcg_operator *op, tricg_history *history, const double *w)
{
    tcg_basis_local_dots(op, &history->Q, history->count, w, history->h);
    tcg_add_up(history->K, history->h, history->count);
    return cblas_dnrm2(history->count, history->h, 1);
}

bool tcg_history_guess(const tcg_team *team, tricg_history *history, const double *r, double *z,
                       double *scratch)
{
    const tcg_matrix *K = history->K;
    const tcg_operator op = {.kernels = K->kernels, .team = *team};
    int count = history->count;
    double norm = count > 0 ? tcg_norm_times(K, K->gauge->weight, r, scratch) : 0;
    if (count == 0 || !(project(&op, history, scratch) > WORTHWHILE * norm)) {
        return false;
    }
    cblas_dtrsv(CblasColMajor, CblasUpper, CblasNoTrans, CblasNonUnit, count, history->R,
                history->window + 1, history->h, 1);
    int before_end = history->window + 1 - history->oldest;
    before_end = before_end < count ? before_end : count;
    tcg_basis older = history->Z;
    older.vectors = solution(history, 0);
    tcg_basis_add(&op, &older, before_end, 1, history->h, z);
    tcg_basis_add(&op, &history->Z, count - before_end, 1, history->h + before_end, z);
    return true;
}

static void forget_oldest(tricg_history *history)
{
    int count = --history->count;
    int stride = history->window + 1;
    history->oldest = (history->oldest + 1) % stride;
    for (int j = 0; j < count; j++) {
        tcg_copy(j + 2, column_of_R(history, j + 1), column_of_R(history, j));
    }
    for (int j = 0; j < count; j++) {
        double *pair = column_of_R(history, j) + j;
        double length = hypot(pair[0], pair[1]); /* not zero: pair[1] was on the diagonal */
        double cosine = pair[0] / length;
        double sine = pair[1] / length;
        cblas_drot(count - j, pair, stride, pair + 1, stride, cosine, sine);
        cblas_drot(history->Q.length, tcg_column(&history->Q, j), 1, tcg_column(&history->Q, j + 1),
                   1, cosine, sine);
    }
}

/* Takes in the spare columns, of which Q's is orthogonalised twice if once leaves little. */
static void append(const tcg_team *team, tricg_history *history)
{
    const tcg_matrix *K = history->K;
    const tcg_operator op = {.kernels = K->kernels, .team = *team};
    int count = history->count;
    double *q = tcg_column(&history->Q, count);
    double *coefficients = column_of_R(history, count);
    double novelty = 0;
    tcg_zero(count, coefficients);
    double removed = INFINITY;
    for (int pass = 0; pass < 2 && removed > novelty; pass++) {
        removed = project(&op, history, q);
        tcg_basis_add(&op, &history->Q, count, -1, history->h, q);
        tcg_axpy(count, 1, history->h, coefficients);
        novelty = tcg_root_of_dot(K, K->order, q, q);
    }
    if (novelty > SMALLEST_NOVELTY * cblas_dnrm2(count, coefficients, 1) && isfinite(1 / novelty) &&
        isfinite(novelty)) {
        coefficients[count] = novelty;
        tcg_scale(K->order, 1 / novelty, q);
        if (++history->count > history->window) {
            forget_oldest(history);
        }
    }
}

void tcg_history_open(tricg_history *history, const double *z, const double *r)
{
    tcg_copy(history->K->order, z, solution(history, history->count));
    tcg_copy(history->K->order, r, tcg_column(&history->Q, history->count));
}

void tcg_history_close(const tcg_team *team, tricg_history *history, const double *z,
                       const double *r)
{
    const tcg_matrix *K = history->K;
    double *q = tcg_column(&history->Q, history->count);
    tcg_subtract_from(K->order, z, solution(history, history->count));
    for (int i = 0; i < K->order; i++) {
        q[i] = K->gauge->weight[i] * (q[i] - r[i]);
    }
    append(team, history);
}

/* The solutions are wrong for the new K, but their span is still a good place to start. */
tricg_code tricg_history_carry(tricg_history *fresh, const tricg_history *old,
                               tricg_workspace *workspace, tricg_error *error)
{
    if (!fresh || !old || !workspace || fresh->count > 0 || fresh->window != old->window ||
        fresh->K->m != old->K->m || fresh->K->order != old->K->order) {
        return tcg_fail(error, TRICG_INVALID,
                        "a history is carried into an empty one of the same window and sizes");
    }
    const tcg_matrix *K = fresh->K;
    if (!tcg_has_entries(K) || !tcg_has_entries(old->K)) {
        return tcg_fail(error, TRICG_INVALID,
                        "that needs matrices, and the system has only products");
    }
    tcg_team team = {workspace->pool, K->parts};
    tcg_pool_enter(team.pool);
    for (int j = 0; j < old->count; j++) {
        tcg_doubled z = {solution(fresh, fresh->count), NULL};
        double *q = tcg_column(&fresh->Q, fresh->count);
        tcg_copy(K->order, solution(old, j), z.z);
        tcg_solve_prescribed(K, NULL, true, z, q);
        tcg_residual(K, &team, NULL, z, q, NULL, NULL);
        for (int i = 0; i < K->order; i++) {
            q[i] *= -K->gauge->weight[i];
        }
        append(&team, fresh);
    }
    tcg_pool_leave(team.pool);
    return TRICG_OK;
}
