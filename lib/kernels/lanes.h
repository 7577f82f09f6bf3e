/* Kernels are written once for any number of lanes, and specialised by inlining. */
#ifndef TCG_LANES_H
#define TCG_LANES_H

#define SPECIALISED static inline __attribute__((always_inline))

/* A loop over the lanes, to become one vector instruction per statement. */
#define EACH_LANE(l) _Pragma("omp simd") for (int l = 0; l < lanes; l++) /* NOLINT */

/* Calls kernel(lanes, ...) with `lanes` as a constant. */
#define WITH_LANES(kernel, ...) \
    switch (lanes) {            \
    case 1:                     \
        kernel(1, __VA_ARGS__); \
        break;                  \
    case 2:                     \
        kernel(2, __VA_ARGS__); \
        break;                  \
    case 4:                     \
        kernel(4, __VA_ARGS__); \
        break;                  \
    default:                    \
        kernel(8, __VA_ARGS__); \
    }

#endif
