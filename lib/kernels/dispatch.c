#include "kernels/kernels.h"

extern const tcg_kernels tcg_kernels_portable, tcg_kernels_avx2, tcg_kernels_avx512;

const tcg_kernels *tcg_kernels_available(int rank)
{
    const tcg_kernels *usable[3];
    int count = 0;
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl")) {
            usable[count++] = &tcg_kernels_avx512;
        }
        usable[count++] = &tcg_kernels_avx2;
    }
#endif
    usable[count++] = &tcg_kernels_portable;
    return rank < count ? usable[rank] : NULL;
}
