/* All that the Krylov methods know of a system: the matrix A of
 *
 *     [I A; A' -I] [x; y] = [b; c],
 *
 * turned so that y is the shorter side. Vectors of m + n values hold x, then y.
 */
#ifndef TCG_OPERATOR_H
#define TCG_OPERATOR_H

#include "kernels/kernels.h"

typedef struct tcg_operator {
    int m, n; /* this process's share of each side */
    const tcg_kernels *kernels;
    tcg_team team;
    void *context;

    void (*apply)(void *context, const double *v, double *Av);
    void (*apply_transpose)(void *context, const double *u, double *Atu);

    /* s[i] = A'A d[i] and squares[i] = |A d[i]|^2, not yet summed over processes. */
    void (*apply_gram)(void *context, int count, double *const *d, double *const *s,
                       double *squares);

    /* Sums values over processes, in place; NULL if there is just one. */
    void (*sum)(void *context, double *values, int count);
} tcg_operator;

static inline void tcg_sum(const tcg_operator *op, double *values, int count)
{
    if (op->sum) {
        op->sum(op->context, values, count);
    }
}

static inline double tcg_total(const tcg_operator *op, double value)
{
    tcg_sum(op, &value, 1);
    return value;
}

#endif
