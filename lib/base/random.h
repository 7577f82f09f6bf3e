/* Seeded random numbers, so that the same input gives the same answer. */
#ifndef TCG_RANDOM_H
#define TCG_RANDOM_H

#include <stdint.h>

/* Uniform on [-1, 1), from the high bits of Knuth's 64-bit linear congruential generator. */
static inline double tcg_uniform(uint64_t *state)
{
    *state = *state * 6364136223846793005U + 1442695040888963407U;
    return (double)(*state >> 11) * 0x1p-52 - 1;
}

/* A state that differs from process to process, and from use to use. */
static inline uint64_t tcg_seed(int rank, int use)
{
    return ((uint64_t)rank << 32 | (uint32_t)use) * 0x9e3779b97f4a7c15U;
}

#endif
