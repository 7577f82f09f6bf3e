#include "krylov/drift.h"

#include <math.h>

/* The share of r'r, or of the curvature d'S d, that one deflated component may reach. */
static const double LARGEST_SHARE = 1e-12;

void tcg_drift_residual(const tcg_operator *op, const tcg_drift *drift, const tcg_triplets *S,
                        double a, double r_norm, double d_norm, int *due)
{
    for (int i = 0; i < S->count; i++) {
        double gain = a * tcg_eigenvalue(op, S, i);
        double r = drift->r[i] - gain * drift->d[i];
        r += copysign(a * d_norm * tcg_triplet_leak(op, S, i) + DBL_EPSILON * r_norm, r);
        drift->r[i] = r;
        due[i] |= !(r * r * (1 + gain) <= LARGEST_SHARE * r_norm * r_norm);
    }
}

void tcg_drift_direction(const tcg_drift *drift, int count, double b)
{
    for (int i = 0; i < count; i++) {
        drift->d[i] = drift->r[i] + b * drift->d[i];
    }
}
