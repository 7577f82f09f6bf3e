/* The tests for convergence, on the residual recomputed with the caller's own matrices.
 *
 * The first test is |r| <= atol + rtol |f|. A penalty, a background or a change of units can
 * inflate |f| until that says nothing, so three more must hold, at a looser `level`:
 *
 *   by row     |r_i| against (|K| s + |f|)_i, where s stands for the size of each block;
 *   by block   a bound on the error against |x|_M, and against |y|_S;
 *   by scale   |r| against |f| once more, in the units of the gauge.
 *
 * These count an entry of r as zero if it is within the rounding of its row, and so does the next
 * correction, which the noise of a penalty row would otherwise fill.
 */
#ifndef TCG_ASSESS_H
#define TCG_ASSESS_H

#include "system/whitened.h"

typedef struct tcg_goal {
    const double *b, *c;
    double atol, rtol;
    bool projects; /* null vectors are set aside */
    double level;  /* zero if only the first test counts */
    double f_norm, tolerance;
    double f_scaled;      /* in the gauge's units */
    double rounding;      /* of a row, over the size of its terms */
    double amplification; /* the most that a correction has exceeded its residual, in those units */
} tcg_goal;

typedef struct tcg_verdict {
    bool converged;
    bool rounded; /* it fails only the first test, and only by rounding that this norm magnifies */
    double residual, backward_error, error[2];
    double scaled; /* the residual in the gauge's units */
    double stuck;  /* the part of that along null vectors */
    double excess; /* over the further tests' level */

    /* Along vectors that are all but null, which no round corrects: */
    double null_step[TCG_MOST_NULL_VECTORS];
    bool steps_matter;

    /* Of what the next round should correct: */
    double norm; /* whitened */
    double left; /* in the inverse of H */
    double worst_row;
    double reduction; /* that is likely to pass the tests */
} tcg_verdict;

/* Two vectors of m + n values. After an assessment, `plain` has what should be corrected. */
typedef struct tcg_assessor {
    const tcg_whitened *W;
    double *plain, *size;
} tcg_assessor;

/* Sets the goal from the request, and z to zero but for the Dirichlet rows. Then as tcg_assess. */
tcg_verdict tcg_assess_start(const tcg_assessor *A, const tricg_request *request, tcg_goal *goal,
                             double *z, double *r);

/* r gets what should be corrected, whitened. */
tcg_verdict tcg_assess(const tcg_assessor *A, const tcg_goal *goal, const double *z, double *r);

/* |unit (z - other)|; overwrites A's `size`. */
double tcg_scaled_distance(const tcg_assessor *A, const double *z, const double *other);

/* The residual of z against K without its shifts. r is scratch. */
double tcg_unshifted_residual(const tcg_assessor *A, const tcg_goal *goal, const double *z,
                              double *r);

#endif
