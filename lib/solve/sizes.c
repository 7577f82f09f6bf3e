#include "solve/sizes.h"

#include "krylov/vector.h"

/* In A'x = 0 the true x may be zero, as in a fluid at rest, and its iterate would shrink with the
 * residual for ever. Such a row is never smaller than this part of what y would make it in S. */
static const double SMALLEST_SHARE = 1e-8;

/* Its largest values, and its squares once multiplied by `factor`. Both come in pairs. */
static void sum_block(const tcg_matrix *K, int block, const double *v, bool with_prescribed,
                      const double factor[2], double largest[2], double squares[2])
{
    const tcg_gauge *G = K->gauge;
    double most[2] = {0};
    double sums[2] = {0};
    for (int k = tcg_block_start(K, block), end = k + tcg_block_order(K, block); k < end; k++) {
        int i = tcg_place(K, k);
        double size = with_prescribed || !tcg_is_prescribed(G, i) ? fabs(v[i]) : 0;
        double scaled = size * G->unit[i];
        most[0] = tcg_larger(most[0], size);
        most[1] = tcg_larger(most[1], scaled);
        sums[0] += (size * factor[0]) * (size * factor[0]);
        sums[1] += (scaled * factor[1]) * (scaled * factor[1]);
    }
    tcg_copy(2, most, largest);
    tcg_copy(2, sums, squares);
}

tcg_sizes tcg_sizes_of(const tcg_matrix *K, const double *v, bool with_prescribed)
{
    double factor[2][2] = {{1, 1}, {1, 1}};
    double largest[2][2];
    double squares[2][2];
    for (int block = TCG_OF_M; block <= TCG_OF_N; block++) {
        sum_block(K, block, v, with_prescribed, factor[block], largest[block], squares[block]);
    }
    tcg_maximise(K, largest[0], 4);
    for (int block = TCG_OF_M; block <= TCG_OF_N; block++) {
        for (int kind = 0; kind < 2; kind++) { /* whose squares would overflow or underflow */
            double size = largest[block][kind];
            factor[block][kind] = size > 1e140 ? 0x1p-600 : size < 1e-140 && size > 0 ? 0x1p600 : 1;
        }
        if (factor[block][0] != 1 || factor[block][1] != 1) {
            sum_block(K, block, v, with_prescribed, factor[block], (double[2]){0}, squares[block]);
        }
    }
    tcg_add_up(K, squares[0], 4);
    tcg_sizes S;
    for (int block = TCG_OF_M; block <= TCG_OF_N; block++) {
        S.largest[block] = largest[block][0];
        S.largest_scaled[block] = largest[block][1];
        S.norm[block] = sqrt(squares[block][0]) / factor[block][0];
        S.norm_scaled[block] = sqrt(squares[block][1]) / factor[block][1];
    }
    return S;
}

/* A block may hold fields in different units, or values that the gauge makes little of. So s is its
 * largest value either as it stands or in the gauge's units, whichever makes the row smaller. */
static double row_sum(const tcg_row_sums *sums, int i, const tcg_sizes *sizes, int block)
{
    double plain = sums->plain[i] * sizes->largest[block];
    double scaled = sums->scaled[i] * sizes->largest_scaled[block];
    return scaled < plain ? scaled : plain;
}

double tcg_backward_error(const tcg_matrix *K, const tcg_sizes *sizes, const double *z,
                          const double *f, const double *r)
{
    const tcg_gauge *G = K->gauge;
    double worst = 0;
    for (int i = 0; i < K->order; i++) {
        int block = tcg_block_of(K, i);
        double size = fabs(f[i]) + row_sum(&G->own, i, sizes, block) +
                      row_sum(&G->cross, i, sizes, 1 - block);
        if (tcg_is_prescribed(G, i)) {
            size += fabs(z[i]) * G->root[i] * G->root[i];
        } else if (f[i] == 0 && G->own.plain[i] == 0) {
            size += SMALLEST_SHARE * G->unit[i] * sizes->largest_scaled[block];
        }
        if (!(fabs(r[i]) <= worst * size) && r[i] != 0) {
            worst = fmin(fabs(r[i]) / size, 1);
        }
    }
    tcg_maximise(K, &worst, 1);
    return worst;
}
