/* One thread's use of a split: the operator that the methods see, and the way between K's vectors
 * and whitened ones, which have the long side first.
 *
 * Products have no triangular halves to whiten with. There a whitened residual is inv(H) r, a
 * whitened solution is the plain one, and the methods run in the inner product of H. */
#ifndef TCG_WHITENED_H
#define TCG_WHITENED_H

#include "base/memory.h"
#include "krylov/operator.h"
#include "split/split.h"

typedef struct tcg_whitened {
    tcg_operator op; /* its context is this struct, which must therefore not move */
    const tcg_split *split;
    double *long_side, *short_side, *own_side; /* scratch, for all the lanes */
    double *plain;                             /* scratch, for (x, y) */
} tcg_whitened;

/* `lanes` is the most vectors that op.apply_gram will be given at once. */
void tcg_whitened_take(tcg_whitened *W, tcg_arena *arena, const tcg_split *split, tricg_pool *pool,
                       int lanes);

/* Of a residual: the norms of its whitened sides, and of the short one in the inverse of H. */
typedef struct tcg_norms {
    double long_side, short_side, short_block;
} tcg_norms;

tcg_norms tcg_whiten(const tcg_whitened *W, const double *r, double *out);

/* The norm in the inverse of H alone. */
double tcg_norm_in_H(const tcg_whitened *W, const double *r);

/* d = a dz, as a vector of K. */
void tcg_unwhiten(const tcg_whitened *W, double a, const double *dz, double *d);

/* ---- For setting up, on the short side alone ---- */

/* Whitens a residual, and returns its norm. */
double tcg_whiten_short(const tcg_whitened *W, const double *part, double *out);

/* A solution, both ways. scratch has its length. */
void tcg_whiten_solution(const tcg_whitened *W, const double *y, double *scratch, double *out);
void tcg_unwhiten_solution(const tcg_whitened *W, const double *whitened, double *y);

/* ---- For the operators ---- */

/* s += typical Q Q'd, for the whitened null vectors Q. Makes `square` this process's part of d's;
 * with a shift, it must come as that of |A d|^2. */
void tcg_finish_gram(const tcg_whitened *W, const double *d, double *s, double *square);

void tcg_products_take(tcg_whitened *W, tcg_arena *arena);

/* NULL is the identity. */
tricg_product tcg_inverse_weight(const tcg_split *split);

#endif
