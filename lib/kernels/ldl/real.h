/* The precision that TCG_BITS names, and a register of it. */
#ifndef TCG_REAL_H
#define TCG_REAL_H

#include "kernels/register.h"

#include <stdint.h>

/* In a matrix that is scaled to a diagonal near one. A pivot below NOISE_PIVOT is all rounding. At
 * RAISED_PIVOT, the change to K and the rounding that the pivot magnifies are about equal. */
#if TCG_BITS == 32
typedef float real;
typedef int32_t real_bits;
#define GEMM cblas_sgemm
#define NOISE_PIVOT 5e-6F
#define RAISED_PIVOT 2e-4F
#else
typedef double real;
typedef int64_t real_bits;
#define GEMM cblas_dgemm
#define NOISE_PIVOT 1e-13
#define RAISED_PIVOT 1e-8
#endif

enum { PACKED = REGISTER_BYTES / sizeof(real) };
typedef real pack __attribute__((vector_size(REGISTER_BYTES), aligned(sizeof(real)), may_alias));
typedef real_bits pack_bits __attribute__((vector_size(REGISTER_BYTES)));

SPECIALISED pack load(const real *from)
{
    return *(const pack *)from;
}

SPECIALISED void store(real *to, pack value)
{
    *(pack *)to = value;
}

/* The last `count` values of a pack, with zeros before them. */
SPECIALISED pack last_of(pack value, int count)
{
    pack_bits index;
    for (int i = 0; i < PACKED; i++) {
        index[i] = i;
    }
    return (pack)((pack_bits)value & (index >= PACKED - count));
}

SPECIALISED real sum_of(pack value)
{
    typedef real quarter __attribute__((vector_size(16)));
    union {
        pack whole;
        quarter part[REGISTER_BYTES / 16];
    } split = {value};
    quarter sum = split.part[0];
    for (int i = 1; i < REGISTER_BYTES / 16; i++) {
        sum += split.part[i];
    }
#if TCG_BITS == 32
    return (sum[0] + sum[2]) + (sum[1] + sum[3]);
#else
    return sum[0] + sum[1];
#endif
}

/* Fill decays away from the diagonal, and floats soon underflow, which x86 does a hundred times
 * more slowly unless it flushes them to zero. The first returns what the second restores. */
SPECIALISED unsigned begin_flushing(void)
{
#if TCG_BITS == 32 && defined __x86_64__
    unsigned before = __builtin_ia32_stmxcsr();
    __builtin_ia32_ldmxcsr(before | 0x8040);
    return before;
#else
    return 0;
#endif
}

SPECIALISED void end_flushing(unsigned before)
{
#if TCG_BITS == 32 && defined __x86_64__
    __builtin_ia32_ldmxcsr(before);
#else
    (void)before;
#endif
}

#endif
