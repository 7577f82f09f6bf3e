/* Short names for level-1 BLAS. */
#ifndef TCG_VECTOR_H
#define TCG_VECTOR_H

#include "krylov/operator.h"

#include <cblas.h>
#include <math.h>
#include <string.h>

static inline void tcg_zero(int n, double *x)
{
    memset(x, 0, n * sizeof *x);
}

static inline void tcg_copy(int n, const double *from, double *to)
{
    memcpy(to, from, n * sizeof *to);
}

static inline void tcg_scale(int n, double a, double *x)
{
    cblas_dscal(n, a, x, 1);
}

/* y += a x */
static inline void tcg_axpy(int n, double a, const double *x, double *y)
{
    cblas_daxpy(n, a, x, 1, y, 1);
}

/* y = x - y */
static inline void tcg_subtract_from(int n, const double *x, double *y)
{
    for (int i = 0; i < n; i++) {
        y[i] = x[i] - y[i];
    }
}

/* fmax, for loops in which a call would show. */
static inline double tcg_larger(double a, double b)
{
    return b > a ? b : a;
}

/* hypot, at the speed of a square root where that is safe. */
static inline double tcg_hypot(double a, double b)
{
    double squares = a * a + b * b;
    return squares > 1e-280 && squares < 1e280 ? sqrt(squares) : hypot(a, b);
}

/* This process's part of an inner product. */
static inline double tcg_local_dot(const tcg_operator *op, tcg_side side, const double *x,
                                   const double *y)
{
    return cblas_ddot(tcg_length(op, side), x, 1, tcg_weighed(op, side, y), 1);
}

static inline double tcg_dot(const tcg_operator *op, tcg_side side, const double *x,
                             const double *y)
{
    return tcg_total(op, tcg_local_dot(op, side, x, y));
}

/* Unscaled: the methods work on residuals of norm one. */
static inline double tcg_norm(const tcg_operator *op, tcg_side side, const double *x)
{
    return sqrt(tcg_dot(op, side, x, x));
}

#endif
