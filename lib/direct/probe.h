/* What a factor F is worth, found once by refining a random error towards zero:
 *
 *     e <- e - F K e.
 *
 * The rate is the factor's contraction. A direction that survives is set aside as in matrix/null.h,
 * and the probe starts again. The factor is trusted if in the end nothing survives, or only more
 * null vectors. So one test tells a closed cavity from a weakly held body, and both from a factor
 * that is too poor.
 */
#ifndef TCG_PROBE_H
#define TCG_PROBE_H

#include "inverse/rung.h"

typedef struct tcg_findings {
    bool trusted;
    double contraction;
    double
        inverse_norm; /* of K scaled by the gauge's D, apart from those vectors; may be infinite */
    tcg_null null;
} tcg_findings;

/* False if memory ran out. The null vectors are the caller's to free in either case. */
bool tcg_probe(const tcg_factor *F, const tcg_team *team, tcg_findings *found);

#endif
