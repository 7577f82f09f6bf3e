/* Converged singular triplets, as the solvers see them: a view that owns nothing. */
#ifndef TCG_TRIPLETS_H
#define TCG_TRIPLETS_H

#include "krylov/basis.h"

#include <float.h>

enum { TCG_LARGEST_K = 2000 };

/* A v_i = sigma_i u_i and A' u_i = sigma_i v_i, each up to error_i. One-sided methods need no U.
 * Without a shift, G v_i = sigma_i^2 v_i up to sigma_i error_i, and the values are in any order. */
typedef struct tcg_triplets {
    int count;
    const double *sigma; /* descending */
    const double *error;
    tcg_basis U, V;
} tcg_triplets;

static inline double tcg_eigenvalue(const tcg_operator *op, const tcg_triplets *S, int i)
{
    return op->shift + S->sigma[i] * S->sigma[i];
}

/* A bound on |G v_i - sigma_i^2 v_i| outside the subspace, rounding included. */
static inline double tcg_triplet_leak(const tcg_operator *op, const tcg_triplets *S, int i)
{
    double product = op->shift > 0 ? S->sigma[i] * S->sigma[0] : op->largest;
    return S->sigma[i] * S->error[i] + 4 * DBL_EPSILON * product;
}

/* Whether a coefficient of the gSSY process is rounding noise, given the largest one so far. */
static inline bool tcg_vanishes(double coefficient, double largest)
{
    return !(coefficient > 16 * DBL_EPSILON * largest);
}

#endif
