#include "iteration/bound.h"

#include <math.h>

/* Of M or N against D. */
static double least_eigenvalue(const tcg_split *split, int block)
{
    const tcg_gauge *G = split->K->gauge;
    const tcg_root *R = &split->root[block];
    return !tcg_has_entries(split->K) ? G->least_value[block]
           : R->semidefinite          ? 0
                                      : (R->order ? R->least : 1) * G->least_share[block];
}

static double over_root(double norm, double eigenvalue)
{
    return eigenvalue > 0 ? norm / sqrt(eigenvalue) : INFINITY;
}

void tcg_bound_error(const tcg_split *split, tcg_norms norms, double bound[2])
{
    const tcg_weight *weight = &split->weight;
    int own = tcg_short_block(split);
    bool surveyed = !tcg_is_own_weight(split);
    double by_block = split->root[own].semidefinite ? INFINITY : norms.short_block;
    double by_weight = over_root(norms.short_side, surveyed ? weight->least : 0);
    double energy = hypot(norms.long_side, fmin(by_block, by_weight));
    bound[1 - own] = over_root(energy, least_eigenvalue(split, 1 - own));
    bound[own] =
        over_root(energy, fmax(least_eigenvalue(split, own), surveyed ? weight->least_scaled : 0));
}
