/* Dense blocks of vectors on one side, and the BLAS operations on their leading columns. */
#ifndef TCG_BASIS_H
#define TCG_BASIS_H

#include "base/memory.h"
#include "krylov/operator.h"

typedef struct tcg_basis {
    int length, stride;
    double *vectors;
    tcg_side side;
} tcg_basis;

/* Rows that tcg_basis_rotate handles at a time. */
enum { TCG_ROTATION_ROWS = 512 };

tcg_basis tcg_basis_take(tcg_arena *arena, tcg_side side, int length, int count);

static inline double *tcg_column(const tcg_basis *V, int j)
{
    return V->vectors + (ptrdiff_t)j * V->stride;
}

/* This process's part of h = V' x, given W x; and all of it, given x. */
void tcg_basis_local_dots(const tcg_operator *op, const tcg_basis *V, int count, const double *Wx,
                          double *h);
void tcg_basis_dots(const tcg_operator *op, const tcg_basis *V, int count, const double *x,
                    double *h);

/* x += a V h */
void tcg_basis_add(const tcg_operator *op, const tcg_basis *V, int count, double a, const double *h,
                   double *x);

/* The first `kept` columns of W = V Y, for Y of count x kept, packed by columns. W may be V.
 * scratch holds TCG_ROTATION_ROWS * kept values for each part of the team. */
void tcg_basis_rotate(const tcg_team *team, const tcg_basis *V, int count, const double *Y,
                      int kept, const tcg_basis *W, double *scratch);

/* Makes x orthogonal to V to working precision, and returns what is left of its norm. h is scratch,
 * a value for each column and one more. */
double tcg_orthogonalize(const tcg_operator *op, const tcg_basis *V, int count, double *x,
                         double *h);

/* Projects the columns `which` out of `pairs` pairs of vectors, reading V for all together. Adds to
 * removed[i] the squared norm of what x[i] lost. */
void tcg_project_pairs(const tcg_operator *op, const tcg_basis *V, const int *which, int count,
                       double *const *x, int pairs, double *removed);

/* The same for one pair of the short side and an operator with weights, in one sum, which also
 * gives the squared norm that x[0] had. scratch is a vector, and h has 2 count + 1 values. */
double tcg_project_weighted(const tcg_operator *op, const tcg_basis *V, const int *which, int count,
                            double *const x[2], double *scratch, double *h, double *removed);

#endif
