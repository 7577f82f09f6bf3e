/* A factor of K: the first rung of the ladder that its probe trusts, or else the last that could be
 * made. Immutable once factored. */
#ifndef TCG_DIRECT_H
#define TCG_DIRECT_H

#include "direct/probe.h"
#include "inverse/inverse.h"
#include "system/system.h"

struct tricg_direct {
    const tricg_system *system;
    tcg_ordering ordering;
    size_t peak_bytes;
    int level;            /* on the ladder: of the factor, or where to start */
    const tcg_rung *rung; /* NULL until it is factored */
    tcg_factor factor;
    double *scales;
    tcg_findings found;
    int users; /* a solver counts them, under its lock */
};

/* The first levels of the ladder. Only a caller that can climb after a failed solve uses the first.
 */
enum { TCG_SINGLE_LEVEL, TCG_DOUBLE_LEVEL };

/* The steps of tricg_direct_create, for a caller that weighs the price of each. It starts on the
 * kind of rung that `like` reached, or if it is `higher` on the one above that. */
tricg_code tcg_direct_begin(tricg_direct **direct, const tricg_system *system,
                            const tricg_direct *like, bool higher, tricg_error *error);
tricg_code tcg_direct_order(tricg_direct *direct, const tricg_system_options *options,
                            tricg_error *error);

bool tcg_direct_can_climb(const tricg_direct *direct);

/* For requests that bring a factor. */
extern const tcg_inverse_kind TCG_FACTOR_INVERSE;

#endif
