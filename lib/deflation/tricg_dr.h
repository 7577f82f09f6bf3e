/* The restarting stage of TriCG-DR(p, k). Its other stage is D-TriCG on what is left. */
#ifndef TCG_TRICG_DR_H
#define TCG_TRICG_DR_H

#include "deflation/learner.h"

/* Seeds the learner with the residual (b, c) and solves K z = (b, c) on its basis, until the
 * estimated residual is at most `target`, control stops it, or the learner stops cycling.
 *
 * z is the iterate to go on from. Returns true if an earlier one, left in `best`, had a smaller
 * residual. For a one-sided learner b is NULL, and only the y of both is touched. */
bool tcg_tricg_dr(const tcg_operator *op, tricg_learner *learner, const double *b, const double *c,
                  double target, tcg_control *control, double *best, double *z);

#endif
