#include "solve/sizes.h"

#include "krylov/vector.h"
#include "system/magnitudes.h"

/* In A'x = 0, the true x may be zero, as in a fluid at rest, and its iterate would shrink with the
 * residual for ever. There a row is never smaller than this part of what y would make it in S. */
static const double SMALLEST_SHARE = 1e-8;

/* The norm of S makes little of y along a vector that is nearly null, so y must also be right in a
 * norm that does not. The bound for that is a loose one, and gets this much room. */
static const double LOOSENESS = 3;

static void find_largest(const tricg_system *system, const double *z, tcg_sizes *sizes)
{
    const double *unit = system->gauge->unit;
    double largest[4] = {0};
    for (int block = TCG_OF_M; block <= TCG_OF_N; block++) {
        int first = tcg_block_start(system, block);
        for (int i = first; i < first + tcg_block_order(system, block); i++) {
            double size = tcg_is_prescribed(system->gauge, i) ? 0 : fabs(z[i]);
            largest[block] = tcg_larger(largest[block], size);
            largest[2 + block] = tcg_larger(largest[2 + block], size * unit[i]);
        }
    }
    tcg_maximise(system, largest, 4);
    *sizes = (tcg_sizes){{largest[0], largest[1]}, .largest_scaled = {largest[2], largest[3]}};
}

static double norm_in_D(const tcg_whitened *W, int block, const double *v, double *scratch)
{
    int first = tcg_block_start(W->system, block);
    int n = tcg_block_order(W->system, block);
    for (int i = 0; i < n; i++) {
        scratch[i] = v[first + i] * W->system->gauge->root[first + i];
    }
    return tcg_root_of_dot(&W->op, n, scratch, scratch);
}

/* v has the block's part of z with its penalties cut down, and `product` is zero. */
static double energy_of(const tcg_whitened *W, int block, const double *v, double *product)
{
    const tricg_system *system = W->system;
    int first = tcg_block_start(system, block);
    int n = tcg_block_order(system, block);
    if (system->weight.kind == TRICG_WEIGHT_NONE) {
        return norm_in_D(W, block, v, product);
    }
    tcg_add_block_product(W, block, block, 1, v + first, product + first);
    double own = fmax(tcg_root_of_dot(&W->op, n, v + first, product + first), 0);
    if (block == tcg_long_block(system)) {
        return own;
    }
    double *across = product + tcg_block_start(system, 1 - block);
    tcg_add_block_product(W, 1 - block, block, 1, v + first, across);
    double in_S = hypot(own, tcg_whiten_long(W, across, W->long_side));
    double evenly = tcg_is_own_weight(system)
                        ? own
                        : sqrt(system->weight.least_scaled) * norm_in_D(W, block, v, product);
    return fmin(in_S, LOOSENESS * evenly);
}

tcg_sizes tcg_measure_sizes(const tcg_whitened *W, const double *z, double *scratch, double *more)
{
    const tricg_system *system = W->system;
    const tcg_gauge *G = system->gauge;
    tcg_sizes sizes;
    find_largest(system, z, &sizes);
    for (int i = 0; i < tcg_order(system); i++) {
        scratch[i] = tcg_is_prescribed(G, i) ? 0 : z[i] * (G->unit[i] / G->root[i]);
    }
    for (int block = TCG_OF_M; block <= TCG_OF_N; block++) {
        tcg_zero(tcg_order(system), more);
        sizes.energy[block] = !G->coupled[block]          ? INFINITY
                              : sizes.largest[block] == 0 ? 0
                                                          : energy_of(W, block, scratch, more);
    }
    sizes.norm_scaled =
        tcg_is_own_weight(system) ? 0 : norm_in_D(W, tcg_short_block(system), scratch, more);
    return sizes;
}

/* A block may hold fields in different units, or values that the gauge makes little of. So s is its
 * largest value either as it stands or in the gauge's units, whichever makes the row smaller. */
static double row_sum(const tcg_row_sums *sums, int i, const tcg_sizes *sizes, int block)
{
    double plain = sums->plain[i] * sizes->largest[block];
    double scaled = sums->scaled[i] * sizes->largest_scaled[block];
    return scaled < plain ? scaled : plain;
}

void tcg_size_rows(const tricg_system *system, const tcg_sizes *sizes, const double *z,
                   const double *f, double *size)
{
    const tcg_gauge *G = system->gauge;
    for (int block = TCG_OF_M; block <= TCG_OF_N; block++) {
        int first = tcg_block_start(system, block);
        int end = first + tcg_block_order(system, block);
        double loaded = !G->zero[block];
        for (int i = first; i < end && loaded == 0; i++) {
            loaded = f[i] != 0 && !tcg_is_prescribed(G, i);
        }
        if (G->zero[block]) {
            tcg_maximise(system, &loaded, 1);
        }
        double least = loaded > 0 ? 0 : SMALLEST_SHARE * sizes->largest_scaled[block];
        for (int i = first; i < end; i++) {
            size[i] = fabs(f[i]) + row_sum(&G->own, i, sizes, block) +
                      row_sum(&G->cross, i, sizes, 1 - block) + least * G->unit[i];
            size[i] += z && tcg_is_penalty(G, i) ? fabs(z[i]) * G->root[i] * G->root[i] : 0;
        }
    }
}
