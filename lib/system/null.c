/* Living with the null vectors of S, which are those of K: (0, v) with A v = 0 and N v = 0.
 *
 * Left alone they would collect rounding, which a history magnifies from step to step. So the
 * operator gives them an ordinary eigenvalue, and residuals and solutions are kept clear of them.
 */
#include "krylov/vector.h"
#include "system/whitened.h"

#include <float.h>

/* part -= diag(after) V V' diag(before) part, where one of those is D and the other is I. */
static double project(const tcg_whitened *W, double *whole, const double *kept)
{
    bool is_residual = !kept;
    const tricg_system *system = W->system;
    const tcg_weight *weight = &system->weight;
    int first = tcg_block_start(system, tcg_short_block(system));
    const double *root = system->gauge->root + first;
    double *part = whole + first;
    double removed = 0;
    for (ptrdiff_t k = 0; k < weight->nullity; k++) {
        const double *v = weight->plain_null + k * W->op.n;
        double h = 0;
        for (int j = 0; j < W->op.n; j++) {
            h += (is_residual ? v[j] : v[j] * root[j] * root[j]) * part[j];
        }
        h = tcg_total(&W->op, h) - (kept ? kept[k] : 0);
        for (int j = 0; j < W->op.n; j++) {
            part[j] -= (is_residual ? v[j] * root[j] * root[j] : v[j]) * h;
        }
        removed = hypot(removed, h);
    }
    return removed;
}

double tcg_remove_null_residual(const tcg_whitened *W, double *r)
{
    return project(W, r, NULL);
}

void tcg_set_null_solution(const tcg_whitened *W, const double *parts, double *z)
{
    project(W, z, parts);
}

double tcg_null_steps(const tcg_whitened *W, const double *r, const double *size, double *steps)
{
    const tricg_system *system = W->system;
    const tcg_weight *weight = &system->weight;
    int first = tcg_block_start(system, tcg_short_block(system));
    double doubt = 0;
    for (ptrdiff_t k = 0; k < weight->nullity; k++) {
        const double *v = weight->plain_null + k * W->op.n;
        double value = weight->null_value[k];
        if (value == 0) {
            continue;
        }
        double sums[2] = {0};
        for (int j = 0; j < W->op.n; j++) {
            sums[0] += v[j] * r[first + j];
            sums[1] += fabs(v[j]) * size[first + j];
        }
        tcg_sum(&W->op, sums, 2);
        double rounding = DBL_EPSILON * sums[1] / sqrt((double)system->short_total);
        steps[k] = fabs(sums[0]) <= 4 * rounding ? 0 : (system->turned ? 1 : -1) * sums[0] / value;
        doubt = hypot(doubt, rounding / value);
    }
    return doubt;
}

void tcg_finish_gram(const tcg_whitened *W, const double *d, double *s, double *square)
{
    const tcg_operator *op = &W->op;
    const tcg_weight *weight = &W->system->weight;
    if (op->shift > 0 && weight->nullity == 0) {
        return;
    }
    const double *Wd = tcg_weighed(op, TCG_SHORT, d);
    double h[TCG_MOST_NULL_VECTORS];
    for (ptrdiff_t k = 0; k < weight->nullity; k++) {
        h[k] = cblas_ddot(op->n, weight->null + k * op->n, 1, Wd, 1);
    }
    if (weight->nullity > 0) {
        tcg_sum(op, h, weight->nullity);
    }
    for (ptrdiff_t k = 0; k < weight->nullity; k++) {
        tcg_axpy(op->n, weight->typical * h[k], weight->null + k * op->n, s);
        *square += weight->typical * h[k] * cblas_ddot(op->n, weight->null + k * op->n, 1, Wd, 1);
    }
    *square = op->shift > 0 ? *square : cblas_ddot(op->n, Wd, 1, s, 1);
}
