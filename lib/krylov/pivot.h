/* TriCG's projected system, factored as L D L' in 2 x 2 blocks.
 *
 * With the basis ordered (u_1, v_1, u_2, v_2, ...), the diagonal blocks are [1 alpha; alpha -1],
 * and a pair is coupled to a later one by Psi = [0 gamma; beta 0]. Every pivot block has the form
 * D = [a e; e -d] with a, d >= 1, so neither they nor their determinants suffer cancellation.
 * Without a shift the process is bidiagonal, and every D is [1 alpha; alpha 0].
 */
#ifndef TCG_PIVOT_H
#define TCG_PIVOT_H

#include <math.h>

/* Coefficients of one pair of basis vectors (u, v). */
typedef struct tcg_pair {
    double x, y;
} tcg_pair;

typedef struct tcg_pivot {
    double a, d, e;
} tcg_pivot;

static inline tcg_pivot tcg_pivot_start(double alpha, double shift)
{
    return (tcg_pivot){.a = 1, .d = shift, .e = alpha};
}

/* inv(D) r */
static inline tcg_pair tcg_pivot_solve(tcg_pivot D, tcg_pair r)
{
    double determinant = D.a * D.d + D.e * D.e;
    return (tcg_pair){(D.d * r.x + D.e * r.y) / determinant, (D.e * r.x - D.a * r.y) / determinant};
}

/* D - Psi' inv(earlier) Psi */
static inline tcg_pivot tcg_pivot_eliminate(tcg_pivot D, tcg_pivot earlier, double beta,
                                            double gamma)
{
    double determinant = earlier.a * earlier.d + earlier.e * earlier.e;
    D.a += beta * beta * (earlier.a / determinant);
    D.d += gamma * gamma * (earlier.d / determinant);
    D.e -= beta * gamma * (earlier.e / determinant);
    return D;
}

/* -Psi' xi: the residual, on the next pair, of an iterate whose last coefficients are xi. */
static inline tcg_pair tcg_next_residual(tcg_pair xi, double beta, double gamma)
{
    return (tcg_pair){-beta * xi.y, -gamma * xi.x};
}

static inline double tcg_pair_norm(tcg_pair r)
{
    return hypot(r.x, r.y);
}

#endif
