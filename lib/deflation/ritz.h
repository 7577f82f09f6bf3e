/* The approximate triplets that a gSSY basis holds, from the SVD T = X diag(sigma) Y'. */
#ifndef TCG_RITZ_H
#define TCG_RITZ_H

#include "deflation/gssy.h"

typedef struct tcg_ritz {
    int count;
    double *sigma;        /* in the order in which they are wanted; none of them vanishes */
    double *beta, *gamma; /* A v_i - sigma_i u_i = beta_i u, and A' u_i - sigma_i v_i = gamma_i v */
    double *X, *Y;        /* `size` rows each */
    double *T, *work, *scratch;
    int *integers;
    int work_length;
} tcg_ritz;

tcg_ritz tcg_ritz_take(tcg_arena *arena, int p, int k, int parts);

/* Gives no triplets if the process overflowed or LAPACK fails. The largest are wanted first, or
 * else two of the smallest for each of the largest. Those below `smallest` are of null vectors. */
void tcg_ritz_compute(tcg_ritz *R, const tcg_gssy *P, bool both_ends, double smallest);

static inline double tcg_ritz_error(const tcg_ritz *R, int i)
{
    return fmax(fabs(R->beta[i]), fabs(R->gamma[i]));
}

typedef struct tcg_range {
    double low, high;
} tcg_range;

#define TCG_NO_RANGE ((tcg_range){INFINITY, 0})

static inline tcg_range tcg_range_with(tcg_range range, double value)
{
    return (tcg_range){fmin(range.low, value), fmax(range.high, value)};
}

/* Keeps those of the first k whose error is at most `tolerance`. Returns the range of the rest. */
tcg_range tcg_ritz_select(tcg_ritz *R, const tcg_gssy *P, int k, double tolerance);

/* Writes the vectors of at most k triplets to V, and to U if the process is two-sided. */
void tcg_ritz_vectors(const tcg_team *team, const tcg_ritz *R, const tcg_gssy *P,
                      const tcg_basis *U, const tcg_basis *V);

/* The deflated restart: the triplets become the basis, followed by the process's next pair. */
void tcg_ritz_restart(const tcg_team *team, const tcg_ritz *R, tcg_gssy *P);

#endif
