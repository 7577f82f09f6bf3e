/* What deflation costs and saves, in bytes read, since every part of a step is bound by memory.
 * Bytes rather than seconds, so that the same input always gives the same answer. */
#include "deflation/learner.h"
#include "system/system.h"

static const double VECTORS_PER_STEP = 12;
static const double PASSES_PER_SOLVE = 4;        /* over V, for the Galerkin start and the end */
static const double PASSES_PER_PROJECTION = 1.5; /* the second one comes from cache */
static const double DRIFT_ALLOWED = 18;          /* the log of the growth between projections */
static const double SOLVES_EXPECTED = 100;       /* that will repay learning */
static const double SOLVES_STAKED = 1; /* on finding what cannot be seen yet, such as repeats */
static const double RESOLVED = 1e-2;   /* a relative error that soon converges */

static double vector_bytes(const tricg_learner *learner)
{
    return (double)learner->system->split.short_total * sizeof(double);
}

static double step_bytes(const tricg_learner *learner)
{
    return tcg_split_step_bytes(&learner->system->split) + VECTORS_PER_STEP * vector_bytes(learner);
}

/* A solve to eight digits, with k values deflated. */
static double solve_bytes(const tricg_learner *learner, const double *sigma, int k, tcg_range rest)
{
    double shift = learner->both_ends ? 0 : 1;
    double low = learner->both_ends ? rest.low : isfinite(learner->floor) ? learner->floor : 0;
    double top = hypot(shift, rest.high);
    double bottom = hypot(shift, fmin(low, rest.high));
    double steps = rest.high > 0 ? 10 * top / bottom : 0;
    double projections = 0; /* a step; a component grows like a Chebyshev polynomial */
    for (int i = 0; i < k && steps > 0; i++) {
        double growth = 2 * acosh(fmax(1, hypot(shift, sigma[i]) / top));
        projections += fmin(1, (growth + 0.1) / DRIFT_ALLOWED);
    }
    double passes = steps * projections * PASSES_PER_PROJECTION + k * PASSES_PER_SOLVE;
    return steps * step_bytes(learner) + passes * vector_bytes(learner);
}

static int cheapest(const tricg_learner *learner, const double *sigma, int count, tcg_range rest,
                    double *least)
{
    int best = 0;
    *least = INFINITY;
    for (int k = count; k >= 0; k--) {
        rest = k < count ? tcg_range_with(rest, sigma[k]) : rest;
        double bytes = solve_bytes(learner, sigma, k, rest);
        if (bytes <= *least) {
            *least = bytes;
            best = k;
        }
    }
    return best;
}

int tcg_worth_deflating(const tricg_learner *learner, const double *sigma, int count,
                        tcg_range rest)
{
    double bytes;
    return cheapest(learner, sigma, count, rest, &bytes);
}

static int converged_count(const tricg_learner *learner, int limit)
{
    const tcg_ritz *R = &learner->ritz;
    double tolerance = tcg_learner_tolerance(learner, R->sigma[0]);
    int count = 0;
    while (count < limit && tcg_ritz_error(R, count) <= tolerance) {
        count++;
    }
    return count;
}

/* Allows for a few stragglers among them: copies of repeated values that are just emerging. */
static int resolved_count(const tcg_ritz *R, int limit)
{
    int count = 0;
    for (int i = 0, resolved = 0; i < limit; i++) {
        if (tcg_ritz_error(R, i) <= RESOLVED * R->sigma[i] && ++resolved > 0.8 * i) {
            count = i + 1;
        }
    }
    return count;
}

static double with_leading(const tricg_learner *learner, int count)
{
    const tcg_ritz *R = &learner->ritz;
    double bytes;
    cheapest(learner, R->sigma, count, (tcg_range){0, count < R->count ? R->sigma[count] : 0},
             &bytes);
    return bytes;
}

/* One end may converge while the other does not, so these need not be the leading ones. */
static double with_either_end(const tricg_learner *learner, int limit, double relative)
{
    const tcg_ritz *R = &learner->ritz;
    double tolerance = tcg_learner_tolerance(learner, 0);
    tcg_range rest = TCG_NO_RANGE;
    int count = 0;
    for (int i = 0; i < R->count; i++) {
        if (i < limit && tcg_ritz_error(R, i) <= fmax(tolerance, relative * R->sigma[i])) {
            R->scratch[count++] = R->sigma[i];
        } else {
            rest = tcg_range_with(rest, R->sigma[i]);
        }
    }
    double bytes;
    cheapest(learner, R->scratch, count, rest, &bytes);
    return bytes;
}

double tcg_learning_step_bytes(const tricg_learner *learner)
{
    double passes = PASSES_PER_PROJECTION * learner->process.size;
    return step_bytes(learner) + passes * vector_bytes(learner);
}

bool tcg_learning_pays(const tricg_learner *learner, int steps)
{
    const tcg_ritz *R = &learner->ritz;
    const tcg_gssy *P = &learner->process;
    if (R->count == 0 || (learner->cycles == 0 && P->gamma[P->size - 1] == 0)) {
        return true; /* an invariant subspace says nothing of the rest */
    }
    int limit = R->count < learner->options.k ? R->count : learner->options.k;
    double now = learner->both_ends ? with_either_end(learner, limit, 0)
                                    : with_leading(learner, converged_count(learner, limit));
    double soon = learner->both_ends ? with_either_end(learner, limit, RESOLVED)
                                     : with_leading(learner, resolved_count(R, limit));
    double step = tcg_learning_step_bytes(learner);
    return SOLVES_EXPECTED * (now - soon) > steps * step ||
           learner->spent + steps * step < SOLVES_STAKED * now;
}
