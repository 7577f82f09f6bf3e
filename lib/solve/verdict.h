/* The one rule for "converged". It knows nothing of how z was made.
 *
 * With r = f - K z, and the level L = min(100 rtol, sqrt(rtol)), all three must hold:
 *
 *   residual   |r| <= atol + rtol |f| in the inverse of H, or only rounding is left;
 *   rows       |r_i| <= L (|K| s + |f|)_i, and |r| <= L |f| in the gauge's units;
 *   errors     for x and for y, a bound on the error is at most L of its norm, or the last
 *              correction was at most rtol of it.
 *
 * An iteration can overlook a weakly held direction, which a probed factor cannot. So its
 * correction counts only where there is no bound, or z cannot be refined any further.
 *
 * Refinement carries z in twice the precision, and the last two tests are of that. Only rounding is
 * left if every row holds to a few hundred eps, and nine tenths of |r| come of rounding z to
 * doubles. A block that may be zero passes once its error is eps^3 of the whole solution.
 *
 * If refinement stalls, z is also accepted with any |r| whose rows hold to that rounding, with a
 * last correction of L / 4, and with eps^1.5 in place of eps^3 (eps for products).
 *
 * |r| <= atol suffices. Under TRICG_CRITERION_RESIDUAL, or with an rtol of 0 or of 1 or more, the
 * inequality for the residual is the whole rule.
 *
 * The test by corrections is that of Demmel, Hida, Kahan, Li, Mukherjee and Riedy, "Error bounds
 * from extra-precise iterative refinement", 2006.
 */
#ifndef TCG_VERDICT_H
#define TCG_VERDICT_H

#include "solve/sizes.h"

#include <float.h>

#define TCG_ROW_ROUNDING (512 * DBL_EPSILON)

typedef struct tcg_goal {
    double atol, rtol;
    double level;            /* zero if only the residual counts */
    double f_norm, f_scaled; /* in the inverse of H, and in the gauge's units */
    bool doubled;            /* z has a tail */
    bool probed;             /* as in tcg_inverse */
    bool diagonal_norm;      /* H has only the diagonals of M and N */
} tcg_goal;

/* What has been measured of an iterate. */
typedef struct tcg_evidence {
    double residual;   /* of z as it will be returned */
    double left;       /* that a correction can take: of z with its tail, apart from null vectors */
    double scaled;     /* of z with its tail, in the gauge's units */
    double stuck;      /* the part of that along null vectors */
    double omitted[2]; /* as in tcg_null_steps: it is in the estimates, and in no test */
    bool stepped;      /* along null vectors, by steps that are only as accurate as those */
    bool loaded;       /* see tcg_null_is_loaded */
    double backward_error;
    double bound[2]; /* as in tcg_estimate */
    tcg_sizes z;
    tcg_sizes correction; /* the last, if it is `measured` */
    bool measured;
} tcg_evidence;

typedef struct tcg_verdict {
    bool converged;
    bool acceptable; /* if refinement has stalled */
    bool within;     /* the residual meets its inequality */
    bool right;      /* the test of the errors passes */
    double excess;   /* over the limits of the rows and the errors; at most one if they pass */
    bool measured;   /* by the last correction, in both blocks */
    double error[2]; /* relative, in the caller's units */
} tcg_verdict;

/* All but the norms of f. */
tcg_goal tcg_goal_of(const tricg_request *request);

tcg_verdict tcg_judge(const tcg_gauge *G, const tcg_goal *goal, const tcg_evidence *E);

/* Whether a residual that is this part of f is worth judging. */
bool tcg_may_pass(const tcg_goal *goal, double part);

/* The factor by which `left` should fall for the verdict to pass; no less than `least`, unless the
 * test of the residual asks for that. */
double tcg_reduction_needed(const tcg_goal *goal, const tcg_evidence *E, const tcg_verdict *V,
                            double least);

#endif
