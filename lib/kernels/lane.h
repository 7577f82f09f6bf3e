/* A `slice` holds one element of as many right-hand sides as fit a register, and computes like a
 * double. With more lanes than that, an element is several slices, which are handled in turn. */
#ifndef TCG_LANE_H
#define TCG_LANE_H

#include "kernels/register.h"

#include <stddef.h>

#define REGISTER_LANES (REGISTER_BYTES / 8)

#if TCG_LANES < REGISTER_LANES
#define SLICE_LANES TCG_LANES
#else
#define SLICE_LANES REGISTER_LANES
#endif
#define SLICES ((ptrdiff_t)(TCG_LANES / SLICE_LANES))

#if TCG_LANES == 1
typedef double slice;
#else
typedef double slice __attribute__((vector_size(SLICE_LANES * sizeof(double)), may_alias));
#endif

/* Short loops and their mispredicted ends leave the hardware's prefetcher behind. Marking the
 * values as read once would spare the cache, but makes a sweep three times slower on Intel's
 * servers. */
SPECIALISED void prefetch(const double *value, ptrdiff_t direction)
{
    __builtin_prefetch(value + direction * 640, 0, 3);
}

#endif
