/* All that the Krylov methods know of a system: the matrix A of
 *
 *     [I A; A' -N] [x; y] = [b; c],
 *
 * turned so that y is the side to iterate on. That is called the short side, as it is the shorter
 * one unless a weight decides otherwise. Vectors of m + n values hold x, then y.
 *
 * The one-sided methods see S = N + A'A as shift I + G. Under the paper's weight N = I, the shift
 * is one and G = A'A. Under any other the shift is zero and G = S, and nothing runs two-sided.
 *
 * If `weigh` is set, each side has an inner product of its own, and A' is the adjoint in those.
 * Every transpose and norm in the methods' formulas is then meant in that sense.
 */
#ifndef TCG_OPERATOR_H
#define TCG_OPERATOR_H

#include "kernels/kernels.h"

typedef enum tcg_side { TCG_LONG, TCG_SHORT } tcg_side;

typedef struct tcg_operator {
    int m, n; /* this process's share of each side */
    const tcg_kernels *kernels;
    tcg_team team;
    void *context;
    double shift;
    double largest; /* eigenvalue of G, roughly; may be zero if there is a shift */

    void (*apply)(void *context, const double *v, double *Av);
    void (*apply_transpose)(void *context, const double *u, double *Atu);

    /* s[i] = G d[i] and squares[i] = d[i]'G d[i], not yet summed over processes. */
    void (*apply_gram)(void *context, int count, double *const *d, double *const *s,
                       double *squares);

    /* Sums values over processes, in place; NULL if there is just one. */
    void (*sum)(void *context, double *values, int count);
    int rank; /* of this process */

    /* out = W x, where the side's inner product is x'W y. Only an operator that has it may have
     * `sum`. */
    void (*weigh)(void *context, tcg_side side, const double *x, double *out);
    double *weighed[2]; /* scratch for that, which apply_gram may use too */
} tcg_operator;

static inline int tcg_length(const tcg_operator *op, tcg_side side)
{
    return side == TCG_LONG ? op->m : op->n;
}

/* W x, valid until the operator's next use on that side. */
static inline const double *tcg_weighed(const tcg_operator *op, tcg_side side, const double *x)
{
    if (!op->weigh) {
        return x;
    }
    op->weigh(op->context, side, x, op->weighed[side]);
    return op->weighed[side];
}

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
