/* When to project. Rounding and the triplets' errors leak the deflated vectors back into CG's r and
 * d, where the recurrences amplify them like any eigenvector outside the spectrum. Running those
 * recurrences on one scalar per triplet bounds the growth, as in Simon's partial
 * reorthogonalisation: the largest values need projecting at almost every step, the rest rarely. */
#ifndef TCG_DRIFT_H
#define TCG_DRIFT_H

#include "krylov/triplets.h"

typedef struct tcg_drift {
    double *r, *d; /* estimates of v_i'r and v_i'd */
} tcg_drift;

/* The first `count` components have been projected out of vectors with these norms. */
void tcg_drift_reset(const tcg_drift *drift, int count, double r_norm, double d_norm);

/* Follows r -= a (I + A'A) d. Returns how many leading triplets must now be projected out. */
int tcg_drift_residual(const tcg_drift *drift, const tcg_triplets *S, double a, double r_norm,
                       double d_norm);

/* Follows d = r + b d. */
void tcg_drift_direction(const tcg_drift *drift, int count, double b);

#endif
