/* Converged singular triplets, as the solvers see them: a view that owns nothing. */
#ifndef TCG_TRIPLETS_H
#define TCG_TRIPLETS_H

#include "krylov/basis.h"

#include <float.h>

enum { TCG_LARGEST_K = 2000 };

/* A v_i = sigma_i u_i and A' u_i = sigma_i v_i, each up to error_i. One-sided methods need no U. */
typedef struct tcg_triplets {
    int count;
    const double *sigma; /* descending */
    const double *error;
    tcg_basis U, V;
} tcg_triplets;

/* A bound on |A'A v_i - sigma_i^2 v_i| outside the subspace, rounding included. */
static inline double tcg_triplet_leak(const tcg_triplets *S, int i)
{
    return S->sigma[i] * (S->error[i] + 4 * DBL_EPSILON * S->sigma[0]);
}

/* Whether a coefficient of the gSSY process is rounding noise, given the largest one so far. */
static inline bool tcg_vanishes(double coefficient, double largest)
{
    return !(coefficient > 16 * DBL_EPSILON * largest);
}

#endif
