/* One thread's use of a system: the operator that the methods see, and the way between the caller's
 * vectors and whitened ones. */
#ifndef TCG_WHITENED_H
#define TCG_WHITENED_H

#include "base/memory.h"
#include "krylov/operator.h"
#include "system/system.h"

typedef struct tcg_whitened {
    tcg_operator op; /* its context is this struct, which must therefore not move */
    const tricg_system *system;
    double *long_side, *short_side; /* scratch, for all the lanes */
} tcg_whitened;

/* `lanes` is the most vectors that op.apply_gram will be given at once. */
void tcg_whitened_take(tcg_whitened *W, tcg_arena *arena, const tricg_system *system,
                       tricg_pool *pool, int lanes);

/* Between the caller's two arrays and one vector in the order of the blocks. A NULL source is zero.
 */
void tcg_from_caller(const tricg_system *system, double a, const double *first,
                     const double *second, double *top, double *bottom);
void tcg_to_caller(const tricg_system *system, const double *z, double *first, double *second);

/* (r_b, r_c) = f - K z, with the caller's own matrices. z holds x and then y. A NULL b, c or z is
 * zero. */
void tcg_plain_residual(const tricg_system *system, const double *b, const double *c,
                        const double *z, double *r_b, double *r_c);

/* r = that, whitened; returns its norm. */
double tcg_true_residual(const tcg_whitened *W, const double *b, const double *c, const double *z,
                         double *r);

/* The same y in the coordinates of another version of the system. */
void tcg_rewhiten_short_side(const tcg_whitened *from, const tcg_whitened *to, const double *y,
                             double *scratch, double *out);

/* z += a dz, where dz is whitened. */
void tcg_add_correction(const tcg_whitened *W, double a, const double *dz, double *z);

/* The other halves of tcg_whitened_take and tcg_true_residual, for a system of products. There the
 * "whitened" residual is inv(H) (f - K z), and a correction needs no change. */
void tcg_products_take(tcg_whitened *W, tcg_arena *arena);
double tcg_products_residual(const tcg_whitened *W, const double *b, const double *c,
                             const double *z, double *r);

#endif
