/* A bound on the error from the whitened residual. With S = N + A' inv(M) A,
 *
 *     |e_x|_M and |e_y|_S  <=  hypot(|r_b| in inv(M), |r_c| in inv(S)),
 *
 * and S is at least N, and at least the weight times the least eigenvalue of (S, W). The least
 * eigenvalues of M and of S against the gauge's D then turn those into the norm of D. They are
 * estimates, by inverse iteration and by the weight's survey.
 */
#ifndef TCG_BOUND_H
#define TCG_BOUND_H

#include "split/whitened.h"

void tcg_bound_error(const tcg_split *split, tcg_norms norms, double bound[2]);

#endif
