/* When to project. Rounding and the triplets' errors leak the deflated vectors back into CG's r and
 * d, where the recurrences amplify them like any eigenvector outside the spectrum. Running those
 * recurrences on one scalar per triplet bounds the growth, as in Simon's partial
 * reorthogonalisation: the largest values need projecting at almost every step, the rest rarely.
 *
 * The same recurrences cover a value below the spectrum. There CG's polynomial stays under one, so
 * the component only gains on a residual that falls, and is due once in six digits or so. */
#ifndef TCG_DRIFT_H
#define TCG_DRIFT_H

#include "krylov/triplets.h"

typedef struct tcg_drift {
    double *r, *d; /* estimates of v_i'r and v_i'd */
} tcg_drift;

/* Triplet i has been projected out of vectors with these norms. */
static inline void tcg_drift_reset(const tcg_drift *drift, int i, double r_norm, double d_norm)
{
    drift->r[i] = DBL_EPSILON * r_norm;
    drift->d[i] = DBL_EPSILON * d_norm;
}

/* Follows r -= a S d, and sets due[i] for each triplet that must now be projected out. */
void tcg_drift_residual(const tcg_operator *op, const tcg_drift *drift, const tcg_triplets *S,
                        double a, double r_norm, double d_norm, int *due);

/* Follows d = r + b d. */
void tcg_drift_direction(const tcg_drift *drift, int count, double b);

#endif
