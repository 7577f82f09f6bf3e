/* The registers of the instruction set that this copy is compiled for. */
#ifndef TCG_REGISTER_H
#define TCG_REGISTER_H

#if defined __AVX512F__
#define REGISTER_BYTES 64
#elif defined __AVX__
#define REGISTER_BYTES 32
#else
#define REGISTER_BYTES 16
#endif

/* Inlined with a constant width, so that the loops over it unroll into registers. */
#define SPECIALISED static inline __attribute__((always_inline))

/* kernel(width, ...), for a width from 1 to 4. */
#define WITH_CONSTANT_WIDTH(kernel, width, ...) \
    switch (width) {                            \
    case 1:                                     \
        kernel(1, __VA_ARGS__);                 \
        break;                                  \
    case 2:                                     \
        kernel(2, __VA_ARGS__);                 \
        break;                                  \
    case 3:                                     \
        kernel(3, __VA_ARGS__);                 \
        break;                                  \
    default:                                    \
        kernel(4, __VA_ARGS__);                 \
    }

#endif
