#include "solve/history.h"

#include "base/error.h"
#include "krylov/vector.h"
#include "matrix/residual.h"
#include "solve/workspace.h"
#include "system/system.h"

#include <float.h>
#include <stdlib.h>

/* Less than this part of a solution's K z, outside the span of the earlier ones, is rounding. */
static const double SMALLEST_NOVELTY = 1e-14;

static const double WORTHWHILE = 0.7; /* of a residual, that the earlier solutions span */

enum { STRETCH = 2048 }; /* rows that stay in the cache from one step to the next */
enum { LONGEST_RUN = 64 };

static void lay_out(tricg_history *history, tcg_arena *arena)
{
    int columns = history->window + 1;
    history->Z = tcg_basis_take(arena, TCG_SHORT, history->K->order, columns);
    history->Q = tcg_basis_take(arena, TCG_SHORT, history->K->order, columns);
    history->R = tcg_take_doubles(arena, (size_t)columns * columns);
    history->h = tcg_take_doubles(arena, columns);
    for (int j = 0; arena->base && j < columns; j++) {
        history->solution[j] = tcg_column(&history->Z, j);
    }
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
    tricg_history plan = {.K = system->K, .window = window, .kept = window, .enough = 2};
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

static double *column_of_R(const tricg_history *history, int j)
{
    return history->R + (ptrdiff_t)j * (history->window + 1);
}

/* h = Q'w; returns its norm. */
static double project(const tcg_team *team, tricg_history *history, const double *w)
{
    const tcg_operator op = {.kernels = history->K->kernels, .team = *team};
    tcg_basis_local_dots(&op, &history->Q, history->count, w, history->h);
    tcg_add_up(history->K, history->h, history->count);
    return cblas_dnrm2(history->count, history->h, 1);
}

bool tcg_history_spans(const tcg_team *team, tricg_history *history, const double *r,
                       double *scratch)
{
    const tcg_matrix *K = history->K;
    if (history->count > 0) {
        const double *w = r ? scratch : tcg_column(&history->Q, history->count);
        double norm = r ? tcg_norm_times(K, K->gauge->weight, r, scratch)
                        : tcg_root_of_dot(K, K->order, w, w);
        history->spanned = project(team, history, w) > WORTHWHILE * norm;
    }
    return history->spanned;
}

static int parts_for(const tcg_team *team, const tricg_history *history)
{
    return tcg_parts_for(team->parts, (double)sizeof(double) * history->K->order * history->count);
}

typedef struct guessing {
    const tricg_history *history;
    const double *start;
    double *z, *r;
    double squares[TCG_MAX_PARTS];
} guessing;

/* The spare column of Q loses the same Q h as r does, which leaves little to orthogonalise. */
static void guess_part(void *context, int part, int parts)
{
    guessing *G = context;
    const tricg_history *history = G->history;
    int count = history->count;
    int end = tcg_part_start(history->K->order, part + 1, parts);
    const double *Z[TRICG_HISTORY_MAX];
    const double *Q[TRICG_HISTORY_MAX];
    for (int j = 0; j < count; j++) {
        Z[j] = history->solution[j];
        Q[j] = tcg_column(&history->Q, j);
    }
    double squares = 0;
    for (int first = tcg_part_start(history->K->order, part, parts); first < end;
         first += STRETCH) {
        int rows = end - first < STRETCH ? end - first : STRETCH;
        const double *weight = history->K->gauge->weight + first;
        double *q = tcg_column(&history->Q, count) + first;
        double *r = G->r + first;
        double taken[STRETCH] = {0};
        memmove(G->z + first, G->start + first, rows * sizeof *G->z);
        history->K->kernels->combine(first, first + rows, count, Z, history->h, G->z + first);
        history->K->kernels->combine(first, first + rows, count, Q, column_of_R(history, count),
                                     taken);
#pragma omp simd reduction(+ : squares)
        for (int i = 0; i < rows; i++) {
            q[i] -= taken[i];
            r[i] -= taken[i] / (weight[i] + DBL_MIN);
            squares += (weight[i] * r[i]) * (weight[i] * r[i]);
        }
    }
    G->squares[part] = squares;
}

tcg_guess tcg_history_guess(const tcg_team *team, tricg_history *history, const double *start,
                            double *z, double *r)
{
    int count = history->count;
    tcg_copy(count, history->h, column_of_R(history, count));
    cblas_dtrsv(CblasColMajor, CblasUpper, CblasNoTrans, CblasNonUnit, count, history->R,
                history->window + 1, history->h, 1);
    guessing G = {history, .start = start};
    G.z = z;
    G.r = r;
    int parts = parts_for(team, history);
    tcg_team_run(team, parts, guess_part, &G);
    tcg_guess guess = {sqrt(cblas_dasum(parts, G.squares, 1)), 0};
    for (int j = 0; j < count; j++) {
        guess.rounding +=
            DBL_EPSILON * fabs(history->h[j]) * cblas_dnrm2(j + 1, column_of_R(history, j), 1);
    }
    return guess;
}

typedef struct rotating {
    const tricg_history *history;
    double cosine[TRICG_HISTORY_MAX], sine[TRICG_HISTORY_MAX];
} rotating;

static void rotate_part(void *context, int part, int parts)
{
    const rotating *G = context;
    const tcg_basis *Q = &G->history->Q;
    int end = tcg_part_start(Q->length, part + 1, parts);
    for (int first = tcg_part_start(Q->length, part, parts); first < end; first += STRETCH) {
        for (int j = 0; j < G->history->count; j++) {
            cblas_drot(end - first < STRETCH ? end - first : STRETCH, tcg_column(Q, j) + first, 1,
                       tcg_column(Q, j + 1) + first, 1, G->cosine[j], G->sine[j]);
        }
    }
}

static void forget_oldest(const tcg_team *team, tricg_history *history)
{
    rotating G = {.history = history};
    int count = --history->count;
    int stride = history->window + 1;
    double *spare = history->solution[0];
    memmove(history->solution, history->solution + 1, count * sizeof spare);
    history->solution[count] = spare;
    for (int j = 0; j < count; j++) {
        tcg_copy(j + 2, column_of_R(history, j + 1), column_of_R(history, j));
    }
    for (int j = 0; j < count; j++) {
        double *pair = column_of_R(history, j) + j;
        double length = hypot(pair[0], pair[1]); /* not zero: pair[1] was on the diagonal */
        G.cosine[j] = pair[0] / length;
        G.sine[j] = pair[1] / length;
        cblas_drot(count - j, pair, stride, pair + 1, stride, G.cosine[j], G.sine[j]);
    }
    tcg_team_run(team, parts_for(team, history), rotate_part, &G);
}

/* Takes in the spare columns, of which Q's is orthogonalised twice if once leaves little. R's has
 * what Q's has lost so far. */
static void append(const tcg_team *team, tricg_history *history)
{
    const tcg_matrix *K = history->K;
    const tcg_operator op = {.kernels = K->kernels, .team = *team};
    int count = history->count;
    double *q = tcg_column(&history->Q, count);
    double *coefficients = column_of_R(history, count);
    double novelty = 0;
    double removed = INFINITY;
    for (int pass = 0; pass < 2 && removed > novelty; pass++) {
        removed = project(team, history, q);
        tcg_basis_add(&op, &history->Q, count, -1, history->h, q);
        tcg_axpy(count, 1, history->h, coefficients);
        novelty = tcg_root_of_dot(K, K->order, q, q);
    }
    if (novelty > SMALLEST_NOVELTY * cblas_dnrm2(count, coefficients, 1) && isfinite(1 / novelty) &&
        isfinite(novelty)) {
        coefficients[count] = novelty;
        tcg_scale(K->order, 1 / novelty, q);
        history->count++;
    }
    while (history->count > history->kept) {
        forget_oldest(team, history);
    }
}

void tcg_history_open(tricg_history *history, const double *z, const double *r)
{
    const double *weight = history->K->gauge->weight;
    double *q = tcg_column(&history->Q, history->count);
    tcg_copy(history->K->order, z, history->solution[history->count]);
#pragma omp simd
    for (int i = 0; i < history->K->order; i++) {
        q[i] = weight[i] * r[i];
    }
    tcg_zero(history->count, column_of_R(history, history->count));
    history->spanned = false;
}

/* A run grows each time that it has ended in a second sweep. */
static int worth_keeping(tricg_history *history, int sweeps)
{
    if (sweeps == TCG_DEAR) {
        return history->window;
    }
    if (!history->spanned) {
        history->streak = 0;
        return history->count - 1;
    }
    if (sweeps > 1) {
        history->enough *= history->streak > 0 && history->enough < LONGEST_RUN ? 2 : 1;
        history->streak = 0;
        return history->count + 1;
    }
    return history->count - (++history->streak % history->enough == 0);
}

void tcg_history_close(const tcg_team *team, tricg_history *history, const double *z,
                       const double *r, int sweeps)
{
    const double *weight = history->K->gauge->weight;
    double *q = tcg_column(&history->Q, history->count);
    double *difference = history->solution[history->count];
#pragma omp simd
    for (int i = 0; i < history->K->order; i++) {
        difference[i] = z[i] - difference[i];
        q[i] -= weight[i] * r[i];
    }
    int kept = worth_keeping(history, sweeps);
    history->kept = kept < 1 ? 1 : kept < history->window ? kept : history->window;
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
        tcg_doubled z = {.z = fresh->solution[fresh->count]};
        double *q = tcg_column(&fresh->Q, fresh->count);
        tcg_copy(K->order, old->solution[j], z.z);
        tcg_solve_prescribed(K, NULL, true, z, q);
        tcg_residual(K, &team, NULL, z, q, NULL, NULL);
        for (int i = 0; i < K->order; i++) {
            q[i] *= -K->gauge->weight[i];
        }
        tcg_zero(fresh->count, column_of_R(fresh, fresh->count));
        append(&team, fresh);
    }
    tcg_pool_leave(team.pool);
    return TRICG_OK;
}
