/* Sums and products with their rounding errors. The compiler must not contract these into fused
 * operations, which it does only in kernels/lanes.c and kernels/vectors.c. */
#ifndef TCG_EXACT_H
#define TCG_EXACT_H

#include <math.h>
#include <stdint.h>
#include <string.h>

/* a + b - sum, for the rounded sum (Knuth). */
static inline double tcg_sum_error(double a, double b, double sum)
{
    double of_b = sum - a;
    return (a - (sum - of_b)) + (b - of_b);
}

static inline double tcg_high_half(double a)
{
    uint64_t bits;
    memcpy(&bits, &a, sizeof bits);
    bits &= ~(uint64_t)0 << 27;
    memcpy(&a, &bits, sizeof a);
    return a;
}

/* a b - product, for the rounded product. Without the instruction, by halves (Dekker). */
static inline double tcg_product_error(double a, double b, double product)
{
#ifdef FP_FAST_FMA
    return fma(a, b, -product);
#else
    double a1 = tcg_high_half(a);
    double b1 = tcg_high_half(b);
    return (((a1 * b1 - product) + a1 * (b - b1)) + (a - a1) * b1) + (a - a1) * (b - b1);
#endif
}

/* (*z, *tail) += d, leaving in z the nearest double. */
static inline void tcg_add_doubled(double *z, double *tail, double d)
{
    double sum = *z + d;
    double rest = *tail + tcg_sum_error(*z, d, sum);
    *z = sum + rest;
    *tail = tcg_sum_error(sum, rest, *z);
}

#endif
