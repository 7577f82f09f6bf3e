/* The generalised Saunders-Simon-Yip process with a stored, orthogonal basis:
 *
 *     A V = U T + u b',    A' U = V T' + v g',
 *
 * where u and v are column `size` of U and V. Pair i of the basis is coupled to just one later
 * pair, j = max(i + 1, kept), by T(i, j) = gamma[i] and T(j, i) = beta[i]: an arrow over the `kept`
 * triplets of the last restart, and tridiagonal from there on.
 *
 * The one-sided form is Golub-Kahan bidiagonalisation. Every beta is zero, only V is stored and
 * reorthogonalised (Simon and Zha), and U has two columns that are used in turn.
 *
 * Without a shift, A stands for any matrix with A'A = G, and T is the Cholesky factor of Lanczos's
 * tridiagonal matrix. That takes only products with G, and no U.
 */
#ifndef TCG_GSSY_H
#define TCG_GSSY_H

#include "krylov/pivot.h"
#include "krylov/triplets.h"

typedef struct tcg_gssy {
    bool two_sided;
    bool overflowed; /* a coefficient was not finite, or G was singular, so T means nothing */
    int kept, size;
    tcg_basis U, V;
    double *alpha, *beta, *gamma;
    double *h; /* scratch */
    double largest;
    uint64_t random;
} tcg_gssy;

/* Room for p steps, where p <= n, and p < n if it is two-sided. */
tcg_gssy tcg_gssy_take(tcg_arena *arena, int m, int n, int p, bool two_sided);

static inline int tcg_gssy_partner(const tcg_gssy *P, int i)
{
    return i < P->kept ? P->kept : i + 1;
}

/* Makes the next pair from b and c, and returns their norms. A side that is NULL or vanishes gets
 * a random vector and the norm zero. Both must be NULL unless the process is empty. */
tcg_pair tcg_gssy_seed(const tcg_operator *op, tcg_gssy *P, const double *b, const double *c);

/* One more row and column of T. A beta or gamma that vanishes is made zero, and the process goes
 * on from a random vector. */
void tcg_gssy_step(const tcg_operator *op, tcg_gssy *P);

#endif
