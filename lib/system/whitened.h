/* One thread's use of a system: the operator that the methods see, and the way between three kinds
 * of vector. The caller's have K's order and signs, plain ones are (x, y), and whitened ones have
 * the long side first.
 *
 * Products have no triangular halves to whiten with. There a whitened residual is inv(H) r, a
 * whitened solution is the plain one, and the methods run in the inner product of H. */
#ifndef TCG_WHITENED_H
#define TCG_WHITENED_H

#include "base/memory.h"
#include "krylov/operator.h"
#include "system/system.h"

typedef struct tcg_whitened {
    tcg_operator op; /* its context is this struct, which must therefore not move */
    const tricg_system *system;
    double *long_side, *short_side, *own_side; /* scratch, for all the lanes */
} tcg_whitened;

/* `lanes` is the most vectors that op.apply_gram will be given at once. */
void tcg_whitened_take(tcg_whitened *W, tcg_arena *arena, const tricg_system *system,
                       tricg_pool *pool, int lanes);

/* ---- The caller's vectors and plain ones ---- */

/* A NULL array is zero. A right-hand side also gets the signs of its rows. */
void tcg_from_caller(const tricg_system *system, const double *first, const double *second,
                     double *z);
void tcg_right_hand_side(const tricg_system *system, const double *b, const double *c, double *f);
void tcg_to_caller(const tricg_system *system, const double *z, double *first, double *second);

/* out += a X in, for the block of K in those rows and columns, without N's minus. */
void tcg_add_block_product(const tcg_whitened *W, int rows, int cols, double a, const double *in,
                           double *out);

/* r -= K z, with the caller's own matrices. Dirichlet rows, which z has solved, become zero.
 * A NULL z is zero. */
void tcg_subtract_product(const tcg_whitened *W, const double *z, double *r);

/* sqrt(x'y) over all processes, without overflow or underflow; NaN if there is none. */
double tcg_root_of_dot(const tcg_operator *op, int n, const double *x, const double *y);

/* ---- Plain vectors and whitened ones ---- */

/* Each whitens one side's part of a residual, and returns its norm. */
double tcg_whiten_long(const tcg_whitened *W, const double *part, double *out);
double tcg_whiten_short(const tcg_whitened *W, const double *part, double *out);

/* Of a whole residual: the norms of its whitened sides, and of the short one in the inverse of H.
 */
typedef struct tcg_norms {
    double long_side, short_side, short_block;
} tcg_norms;

tcg_norms tcg_whiten(const tcg_whitened *W, const double *plain, double *r);

/* The short side of a solution, both ways. scratch has its length. */
void tcg_whiten_solution(const tcg_whitened *W, const double *y, double *scratch, double *out);
void tcg_unwhiten_solution(const tcg_whitened *W, const double *whitened, double *y);

/* z += a dz, where dz is whitened. */
void tcg_add_correction(const tcg_whitened *W, double a, const double *dz, double *z);

/* ---- Null vectors ---- */

/* Takes from a plain residual what no correction can, and returns the size of that. */
double tcg_remove_null_residual(const tcg_whitened *W, double *r);

/* Gives z those parts along the null vectors. */
void tcg_set_null_solution(const tcg_whitened *W, const double *parts, double *z);

/* What r asks of those parts, where S is not quite zero and r is more than the rounding of rows of
 * those sizes. Returns the norm in D of the steps that such rounding could ask for. */
double tcg_null_steps(const tcg_whitened *W, const double *r, const double *size, double *steps);

/* s += typical Q Q'd, for the whitened null vectors Q. Makes `square` this process's part of d's;
 * with a shift, it must come as that of |A d|^2. */
void tcg_finish_gram(const tcg_whitened *W, const double *d, double *s, double *square);

/* ---- For a system of products ---- */

void tcg_products_take(tcg_whitened *W, tcg_arena *arena);

/* NULL is the identity. */
tricg_product tcg_product_of(const tricg_system *system, int rows, int cols);
tricg_product tcg_inverse_of(const tricg_system *system, int block);
tricg_product tcg_inverse_weight(const tricg_system *system);
void tcg_call(const tricg_system *system, tricg_product product, int length, const double *in,
              double *out);

#endif
