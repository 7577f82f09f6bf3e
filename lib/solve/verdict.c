#include "solve/verdict.h"

#include <math.h>

static const double SLACK = 100; /* of the level, over rtol */

/* A scaled residual below this is f's own, and not that of a z that has run along a null vector. */
static const double LEAST_SCALED_LEVEL = 1e-6;

/* The diagonals of M and N can make this little of a residual, beside the blocks themselves: the
 * root of the least scaled eigenvalue that a definite block can have. */
static const double DIAGONAL_MARGIN = 1e-7;

/* The error that is reported is this many times the last correction, as contraction may be slow,
 * and at least rtol, as a correction may overlook what is far smaller. An iteration's bound gets
 * the same margin, up to the level; without that bound it reports no less than the level. */
static const double MEASURE_MARGIN = 4;

tcg_goal tcg_goal_of(const tricg_request *request)
{
    double rtol = request->rtol;
    bool by_fields = request->criterion == TRICG_CRITERION_FIELDS && rtol < 1;
    return (tcg_goal){request->atol, rtol, .level = by_fields ? fmin(SLACK * rtol, sqrt(rtol)) : 0};
}

static double over(double value, double limit)
{
    return value == 0 ? 0 : value < INFINITY && limit > 0 ? value / limit : INFINITY;
}

static double tolerance_of(const tcg_goal *goal, const tcg_evidence *E)
{
    bool in_doubt = goal->diagonal_norm && goal->level > 0 && E->backward_error > TCG_ROW_ROUNDING;
    return goal->atol + goal->rtol * goal->f_norm * (in_doubt ? DIAGONAL_MARGIN : 1);
}

bool tcg_may_pass(const tcg_goal *goal, double part)
{
    return part <= TCG_ROW_ROUNDING ||
           part * goal->f_norm <= tolerance_of(goal, &(tcg_evidence){.backward_error = 1});
}

/* Of one block. */
typedef struct error {
    double bounded, measured; /* relative to the block */
    double absolute;          /* relative to the whole solution */
} error;

/* |e| <= |e|_D / min(root), in any units. A block that is coupled to nothing is as its rows are. */
static error error_of(const tcg_gauge *G, const tcg_evidence *E, int block)
{
    if (!G->coupled[block]) {
        return (error){E->backward_error, INFINITY, INFINITY};
    }
    const tcg_sizes *z = &E->z;
    const tcg_sizes *d = &E->correction;
    double whole = hypot(z->norm_scaled[TCG_OF_M], z->norm_scaled[TCG_OF_N]);
    error e = {over(E->bound[block] / G->least_root[block], z->norm[block]), INFINITY,
               over(E->bound[block], whole)};
    if (E->measured) {
        e.measured = fmax(over(d->norm[block], z->norm[block]),
                          over(d->norm_scaled[block], z->norm_scaled[block]));
        e.absolute = fmin(e.absolute, over(d->norm_scaled[block], whole));
    }
    return e;
}

tcg_verdict tcg_judge(const tcg_gauge *G, const tcg_goal *goal, const tcg_evidence *E)
{
    const double eps = DBL_EPSILON;
    double level = goal->level;
    tcg_verdict V = {.measured = E->measured};
    double of_errors = over(eps, level);
    double at_stall = of_errors;
    for (int block = TCG_OF_M; block <= TCG_OF_N; block++) {
        error e = error_of(G, E, block);
        bool needs_bound = !goal->probed && goal->doubled && E->bound[block] < INFINITY;
        double measured = fmax(MEASURE_MARGIN * e.measured, goal->rtol);
        measured = measured > level || (needs_bound && e.bounded <= level) ? INFINITY : measured;
        double estimate = fmin(e.bounded, measured);
        double by_correction =
            needs_bound ? INFINITY : over(e.measured, fmin(goal->rtol, level / MEASURE_MARGIN));
        V.measured &= measured <= level || !G->coupled[block];
        double omitted = E->omitted[block] / G->least_root[block];
        bool in_doubt = !goal->probed && (E->stepped || measured < e.bounded);
        double reported = fmax(
            estimate, in_doubt ? level : fmin(goal->probed ? 0 : MEASURE_MARGIN * estimate, level));
        V.error[block] = fmin(
            fmax(reported + over(omitted, E->z.norm[block]), E->z.norm[block] > 0 ? eps : 0), 1);
        of_errors = fmax(of_errors, fmin(fmin(over(e.bounded, level), by_correction),
                                         e.absolute / (eps * eps * eps)));
        at_stall = fmax(at_stall, fmin(over(estimate, level),
                                       e.absolute / (goal->doubled ? eps * sqrt(eps) : eps)));
    }
    bool within = V.within = E->residual <= tolerance_of(goal, E);
    if (level == 0 || E->residual <= goal->atol) {
        V.converged = V.acceptable = within;
        return V;
    }
    double of_rows = fmax(E->backward_error / level,
                          over(E->scaled, fmax(level, LEAST_SCALED_LEVEL) * goal->f_scaled));
    bool rounded = E->backward_error <= TCG_ROW_ROUNDING && E->residual < INFINITY;
    of_rows = E->loaded ? INFINITY : of_rows;
    V.excess = fmax(of_rows, of_errors);
    V.right = at_stall <= 1;
    V.converged = V.excess <= 1 && (within || (rounded && E->left <= 0.1 * E->residual));
    V.acceptable = of_rows <= 1 && V.right && (within || rounded);
    return V;
}

/* Leaves room for rounding, and does not chase digits that one correction cannot give. */
double tcg_reduction_needed(const tcg_goal *goal, const tcg_evidence *E, const tcg_verdict *V,
                            double least)
{
    double tolerance = tolerance_of(goal, E);
    double reduction = 0.98;
    if (E->residual > tolerance) {
        double aim = fmax(0.98 * tolerance, DBL_EPSILON / 16 * goal->f_norm);
        reduction = aim < E->left ? aim / E->left : 0.1;
    }
    if (V->excess > 1) {
        reduction =
            fmin(reduction, fmax(0.3 / V->excess, 0.98 * fmax(least, goal->atol / E->left)));
    }
    return fmin(fmax(reduction, 1e-15), 0.98);
}
