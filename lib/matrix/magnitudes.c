#include "matrix/magnitudes.h"

#include "base/random.h"
#include "krylov/vector.h"

enum { PROBES = 12 };
enum { TCG_OWN, TCG_CROSS, TCG_DIAGONAL }; /* which terms of a row count */

static inline double masked(double value, int64_t mask)
{
    int64_t bits;
    memcpy(&bits, &value, sizeof bits);
    bits &= mask;
    memcpy(&value, &bits, sizeof value);
    return value;
}

/* Of the terms in the row's own block, and of those in the other. Branches would be mispredicted.
 */
static inline void sum_row(const tcg_matrix *K, int i, bool squared, const double *v,
                           double sums[2])
{
    static const int64_t KEPT[] = {0, -1};
    const tcg_csr *X = &K->entries;
    double own = 0;
    double cross = 0;
    for (int64_t e = X->start[i]; e < X->start[i + 1]; e++) {
        int j = X->col[e];
        double term = X->value[e] * v[j];
        bool crosses = tcg_block_of(K, j) != tcg_block_of(K, i);
        term = squared ? term * term : fabs(term);
        own += masked(term, KEPT[!crosses & (j != i)]);
        cross += masked(term, KEPT[crosses]);
    }
    sums[TCG_OWN] = own;
    sums[TCG_CROSS] = cross;
}

static double norm_of_row(const tcg_matrix *K, int i, int terms, const double *v, double squares)
{
    const tcg_csr *X = &K->entries;
    int block = terms == TCG_CROSS ? 1 - tcg_block_of(K, i) : tcg_block_of(K, i);
    if (squares > 1e-280 && squares < 1e280) {
        return sqrt(squares);
    }
    double norm = 0;
    for (int64_t e = X->start[i]; e < X->start[i + 1]; e++) {
        int j = X->col[e];
        if (j != i && tcg_block_of(K, j) == block && v[j] != 0) {
            norm = hypot(norm, X->value[e] * v[j]);
        }
    }
    return norm;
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

void tcg_magnitudes(const tcg_matrix *K, bool in_norm, const double *v, double *own, double *cross,
                    double *scratch)
{
    double *out[] = {[TCG_OWN] = own, [TCG_CROSS] = cross};
    for (int terms = TCG_OWN; !tcg_has_entries(K) && terms <= TCG_CROSS; terms++) {
        for (int block = TCG_OF_M; out[terms] && block <= TCG_OF_N; block++) {
            from_products(K, block, terms, v, out[terms] + tcg_block_start(K, block), scratch);
        }
    }
    for (int i = 0; tcg_has_entries(K) && i < K->order; i++) {
        double sums[2];
        in_norm ? sum_row(K, i, true, v, sums) : sum_row(K, i, false, v, sums);
        for (int terms = TCG_OWN; terms <= TCG_CROSS; terms++) {
            if (out[terms]) {
                out[terms][i] = in_norm ? norm_of_row(K, i, terms, v, sums[terms]) : sums[terms];
            }
        }
    }
}

void tcg_diagonal_magnitudes(const tcg_matrix *K, const double *v, double *out, double *scratch)
{
    for (int block = TCG_OF_M; !tcg_has_entries(K) && block <= TCG_OF_N; block++) {
        from_products(K, block, TCG_DIAGONAL, v, out + tcg_block_start(K, block), scratch);
    }
    for (int i = 0; tcg_has_entries(K) && i < K->order; i++) {
        out[i] = fabs(tcg_csr_at(&K->entries, i, i) * (v ? v[i] : 1));
    }
}
