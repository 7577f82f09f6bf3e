#include "solve/history.h"

#include "base/error.h"
#include "krylov/vector.h"
#include "system/system.h"

#include <stdlib.h>

/* Less than this part of a solution, outside the span of the earlier ones, is rounding. */
static const double SMALLEST_NOVELTY = 1e-15;

static void lay_out(tricg_history *history, tcg_arena *arena)
{
    int columns = history->window + 1;
    history->Y = tcg_basis_take(arena, TCG_SHORT, history->system->B.cols, columns);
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
    tricg_history plan = {.system = system, .window = window};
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

bool tcg_keeps_history(const tricg_system *system)
{
    return system->weight.kind != TRICG_WEIGHT_NONE && !system->weight.more_null;
}

static double *solution(const tricg_history *history, int j)
{
    return history->R + (ptrdiff_t)j * (history->window + 1);
}

void tcg_history_start(const tcg_operator *op, tricg_history *history, const double *g, double *y)
{
    double *coefficients = solution(history, history->count);
    tcg_basis_dots(op, &history->Y, history->count, g, coefficients);
    tcg_zero(op->n, y);
    tcg_basis_add(op, &history->Y, history->count, 1, coefficients, y);
}

static void forget_oldest(tricg_history *history)
{
    int count = --history->count;
    int stride = history->window + 1;
    for (int j = 0; j < count; j++) {
        tcg_copy(j + 2, solution(history, j + 1), solution(history, j));
    }
    for (int j = 0; j < count; j++) {
        double *pair = solution(history, j) + j;
        double length = hypot(pair[0], pair[1]); /* not zero: pair[1] was on the diagonal */
        double cosine = pair[0] / length;
        double sine = pair[1] / length;
        cblas_drot(count - j, pair, stride, pair + 1, stride, cosine, sine);
        cblas_drot(history->Y.length, tcg_column(&history->Y, j), 1, tcg_column(&history->Y, j + 1),
                   1, cosine, sine);
    }
}

/* Makes y orthogonal to Y in S, adding what it removes to `coefficients`. Returns the S-norm of
 * what is left, or zero if that is lost in cancellation. */
static double orthogonalize(const tcg_operator *op, tricg_history *history, double *y, double *s,
                            double *coefficients)
{
    int count = history->count;
    for (int pass = 0; pass < 3; pass++) {
        double energy;
        op->apply_gram(op->context, 1, &y, &s, &energy);
        energy = tcg_total(op, energy + op->shift * tcg_local_dot(op, TCG_SHORT, y, y));
        tcg_axpy(op->n, op->shift, y, s);
        tcg_basis_dots(op, &history->Y, count, s, history->h);
        tcg_basis_add(op, &history->Y, count, -1, history->h, y);
        tcg_axpy(count, 1, history->h, coefficients);
        double removed = cblas_ddot(count, history->h, 1, history->h, 1);
        if (removed < 0.25 * energy) {
            return sqrt(energy - removed);
        }
    }
    return 0;
}

void tcg_history_add(const tcg_operator *op, tricg_history *history, bool started, double *y,
                     double *s)
{
    int count = history->count;
    double *coefficients = solution(history, count);
    if (started) {
        tcg_basis_add(op, &history->Y, count, -1, coefficients, y);
    } else {
        tcg_zero(count, coefficients);
    }
    double novelty = orthogonalize(op, history, y, s, coefficients);
    if (!(novelty > SMALLEST_NOVELTY * cblas_dnrm2(count, coefficients, 1) && isfinite(novelty))) {
        return;
    }
    coefficients[count] = novelty;
    tcg_scale(op->n, 1 / novelty, y);
    tcg_copy(op->n, y, tcg_column(&history->Y, count));
    if (++history->count > history->window) {
        forget_oldest(history);
    }
}
