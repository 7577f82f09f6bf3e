/* The one-sided view of K z = r. With x = r_b - A y the first block row holds, and the second is
 *
 *     (N + A'A) y = g,    g = A' r_b - r_c,
 *
 * whose residual has the same norm as that of K z = r.
 */
#ifndef TCG_SCHUR_H
#define TCG_SCHUR_H

#include "krylov/triplets.h"

typedef struct tcg_schur {
    double *r; /* m + n values: (r_b, r_c), less K (0, y) */
    double *z; /* m + n values: y so far, behind scratch that ends up as x */
    double *g; /* n values: the right-hand side for what y still lacks */
} tcg_schur;

/* y = 0, and g from r. */
void tcg_schur_begin(const tcg_operator *op, const tcg_schur *problem);

/* y += dy, and g to match. scratch has n values. */
void tcg_schur_absorb(const tcg_operator *op, const tcg_schur *problem, double *dy,
                      double *scratch);

/* z = (x, y + dy), with the x to match. It may be the problem's own z. */
void tcg_schur_solution(const tcg_operator *op, const tcg_schur *problem, const double *dy,
                        double *z);

#endif
