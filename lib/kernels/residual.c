/* The residual in twice the precision: Dot2 of Ogita, Rump and Oishi. With fused products, a
 * register runs along each row, and four rows are summed up together. */
#include "base/exact.h"
#include "kernels/kernels.h"
#include "kernels/naming.h"
#include "kernels/register.h"

#ifdef __FMA__
#include <immintrin.h>

typedef double quad __attribute__((vector_size(32), aligned(8), may_alias));
typedef int64_t quad_bits __attribute__((vector_size(32), aligned(8), may_alias));

typedef struct doubled {
    quad sum, lost;
} doubled;

SPECIALISED quad gather(const double *z, const int32_t *col)
{
    return (quad){z[col[0]], z[col[1]], z[col[2]], z[col[3]]};
}

SPECIALISED doubled add(doubled a, doubled b)
{
    quad sum = a.sum + b.sum;
    quad of_b = sum - a.sum;
    return (doubled){sum, (a.lost + b.lost) + ((a.sum - (sum - of_b)) + (b.sum - of_b))};
}

SPECIALISED doubled multiply(quad a, quad b)
{
    quad product = a * b;
    return (doubled){product, _mm256_fmsub_pd(a, b, product)};
}

/* Four parts of (K z)_i. It starts with the four entries up to a multiple of four from the row's
 * end, less those that belong to the row before. */
SPECIALISED doubled parts_of_row(const tcg_csr *K, const double *z, int i)
{
    static const int64_t KEPT[] = {0, 0, 0, 0, -1, -1, -1, -1};
    int64_t end = K->start[i + 1];
    int64_t ragged = (end - K->start[i]) % 4;
    ragged = ragged == 0 && end > K->start[i] ? 4 : ragged;
    int64_t e = K->start[i] + ragged - 4;
    quad_bits kept = *(const quad_bits *)(KEPT + ragged);
    doubled all =
        multiply(*(const quad *)(K->value + e), (quad)((quad_bits)gather(z, K->col + e) & kept));
    for (e += 4; e < end; e += 4) {
        __builtin_prefetch(K->value + e + 512);
        __builtin_prefetch(K->col + e + 512);
        all = add(all, multiply(*(const quad *)(K->value + e), gather(z, K->col + e)));
    }
    return all;
}

/* (a0 + a1, b0 + b1, a2 + a3, b2 + b3) */
SPECIALISED doubled add_neighbours(doubled a, doubled b)
{
    return add((doubled){_mm256_unpacklo_pd(a.sum, b.sum), _mm256_unpacklo_pd(a.lost, b.lost)},
               (doubled){_mm256_unpackhi_pd(a.sum, b.sum), _mm256_unpackhi_pd(a.lost, b.lost)});
}

/* (a0 + a2, a1 + a3, b0 + b2, b1 + b3) */
SPECIALISED doubled add_halves(doubled a, doubled b)
{
    return add((doubled){_mm256_permute2f128_pd(a.sum, b.sum, 0x20),
                         _mm256_permute2f128_pd(a.lost, b.lost, 0x20)},
               (doubled){_mm256_permute2f128_pd(a.sum, b.sum, 0x31),
                         _mm256_permute2f128_pd(a.lost, b.lost, 0x31)});
}

/* Returns the first row that is left. */
static int by_fours(const tcg_residual_terms *T, int i, int last)
{
    const tcg_csr K = *T->K;
    const double *z = T->z;
    for (; i + 4 <= last && K.start[i] >= 4; i += 4) {
        doubled first = add_neighbours(parts_of_row(&K, z, i), parts_of_row(&K, z, i + 1));
        doubled second = add_neighbours(parts_of_row(&K, z, i + 2), parts_of_row(&K, z, i + 3));
        doubled product = add_halves(first, second);
        doubled minus_f = {{0}, {0}};
        if (T->f) {
            minus_f.sum = -*(const quad *)(T->f + i);
        }
        doubled negated = add(product, minus_f);
        *(quad *)(T->r + i) = 0 - (negated.sum + negated.lost);
    }
    return i;
}
#else
static int by_fours(const tcg_residual_terms *T, int i, int last)
{
    (void)T;
    (void)last;
    return i;
}
#endif

static double one_row(const tcg_residual_terms *T, int i)
{
    const tcg_csr K = *T->K;
    double sum = T->f ? T->f[i] : 0;
    double lost = 0;
    for (int64_t e = K.start[i]; e < K.start[i + 1]; e++) {
        double product = K.value[e] * T->z[K.col[e]];
        double next = sum - product;
        lost += tcg_sum_error(sum, -product, next) -
                tcg_product_error(K.value[e], T->z[K.col[e]], product);
        sum = next;
    }
    return sum + lost;
}

void TCG_TABLE(tcg_residual_, TCG_SET, )(const tcg_residual_terms *terms, int first, int last)
{
    const tcg_residual_terms T = *terms;
    const tcg_csr K = *T.K;
    for (int i = by_fours(&T, first, last); i < last; i = by_fours(&T, i + 1, last)) {
        T.r[i] = one_row(&T, i);
    }
    if (T.raw) {
        memcpy(T.raw + first, T.r + first, (last - first) * sizeof *T.r);
    }
    for (int i = first; T.tail && i < last; i++) {
        double of_tail = 0;
        for (int64_t e = K.start[i]; e < K.start[i + 1]; e++) {
            of_tail += K.value[e] * T.tail[K.col[e]];
        }
        T.r[i] -= of_tail;
    }
}
