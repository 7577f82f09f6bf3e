#include "matrix/magnitudes.h"

#include "base/random.h"
#include "krylov/vector.h"

enum { PROBES = 12 };

static double sum_row(const tcg_matrix *K, int i, int terms, bool squared, const double *v)
{
    const tcg_csr *X = &K->entries;
    int block = terms == TCG_CROSS ? 1 - tcg_block_of(K, i) : tcg_block_of(K, i);
    double sum = 0;
    for (int64_t e = X->start[i]; e < X->start[i + 1]; e++) {
        int j = X->col[e];
        double term = j != i && tcg_block_of(K, j) == block ? X->value[e] * (v ? v[j] : 1) : 0;
        sum += squared ? term * term : fabs(term);
    }
    if (!squared || (sum > 1e-280 && sum < 1e280)) {
        return squared ? sqrt(sum) : sum;
    }
    sum = 0;
    for (int64_t e = X->start[i]; e < X->start[i + 1]; e++) {
        int j = X->col[e];
        if (j != i && tcg_block_of(K, j) == block) {
            sum = hypot(sum, X->value[e] * (v ? v[j] : 1));
        }
    }
    return sum;
}

/* The mean of (X v s)_i^2 over random signs s is the row's squared norm. A diagonal entry may dwarf
 * the rest beyond subtracting, so those are seen from the rows in which a probe is zero. */
static void from_products(const tcg_matrix *K, int block, int terms, const double *v, double *out,
                          double *scratch)
{
    int from = terms == TCG_CROSS ? 1 - block : block;
    tricg_product product = tcg_product_of(K, block, from);
    double *probe = scratch;
    double *image = scratch + K->order;
    bool halved = terms == TCG_OWN;
    uint64_t state = tcg_seed(K->products.rank, 1);
    v = v ? v + tcg_block_start(K, from) : NULL;
    for (int i = 0; i < tcg_block_order(K, block); i++) {
        out[i] = product || halved ? 0 : v ? fabs(v[i]) : 1;
    }
    for (int k = 0; product && k < PROBES * (halved ? 2 : 1); k++) {
        for (int j = 0; j < tcg_block_order(K, from); j++) {
            double draw = tcg_uniform(&state);
            probe[j] = halved && fabs(draw) < 0.5 ? 0 : copysign(v ? v[j] : 1, draw);
        }
        product(K->products.context, probe, image);
        for (int i = 0; i < tcg_block_order(K, block); i++) {
            double term = halved && probe[i] != 0 ? 0 : image[i];
            out[i] = tcg_hypot(out[i], term * sqrt((halved ? 2.0 : 1.0) / PROBES));
        }
    }
}

void tcg_magnitudes(const tcg_matrix *K, int part, const double *v, double *out, double *scratch)
{
    int terms = part & ~TCG_NORM;
    for (int block = TCG_OF_M; !tcg_has_entries(K) && block <= TCG_OF_N; block++) {
        from_products(K, block, terms, v, out + tcg_block_start(K, block), scratch);
    }
    for (int i = 0; tcg_has_entries(K) && i < K->order; i++) {
        out[i] = terms == TCG_DIAGONAL ? fabs(tcg_csr_at(&K->entries, i, i) * (v ? v[i] : 1))
                                       : sum_row(K, i, terms, part & TCG_NORM, v);
    }
}
