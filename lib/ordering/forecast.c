/* What can be said of the factor of K before it is analysed. */
#include "ordering/ordering.h"

#include <math.h>

/* Factoring that takes about twice as long as nested dissection does. */
static const double DISSECTION_FLOPS_PER_ENTRY = 20000;

/* In a row of K's triangle. Minimum degree is then cheap, and finds what the block cannot show. */
static const double FEW_ENTRIES = 6;

/* So few unknowns beside the base block's lie on the vertices of a mesh of higher order, and are
 * twice as frequent in a separator. */
static const double ON_VERTICES = 0.2;

tcg_outline tcg_outline_of(const tcg_split *split)
{
    const tcg_root *R = &split->root[split->K->gauge->base];
    return R->order ? (tcg_outline){R->order,
                                    R->L.n,
                                    R->L.copies,
                                    R->L.repeated,
                                    {(double)R->L.entries, R->flops},
                                    .dissected = R->dissected}
                    : (tcg_outline){0};
}

double tcg_triangle_entries(const tcg_matrix *K)
{
    const int64_t *entries = K->census.entries;
    return (double)entries[TCG_OF_A] + K->order +
           0.5 * (double)(entries[TCG_OF_M] + entries[TCG_OF_N]);
}

/* The other block's rows. Those of a diagonal that can be pivoted on are eliminated first. */
static int rows_in_separators(const tcg_matrix *K)
{
    int other = 1 - K->gauge->base;
    bool join = K->census.kind[other] == TRICG_SPARSE || K->census.zero_row[other];
    return join ? tcg_block_order(K, other) : 0;
}

/* Otherwise A ties few unknowns, and the block's equal components stay mostly apart. */
static bool is_coupled_throughout(const tcg_matrix *K)
{
    return K->census.entries[TCG_OF_A] >= tcg_block_order(K, K->gauge->base);
}

/* Rows with one or two entries in A cost little if minimum degree places them. */
bool tcg_may_extend(const tcg_matrix *K)
{
    const tcg_census *C = &K->census;
    int base = K->gauge->base;
    return C->symmetric && C->kind[base] == TRICG_SPARSE && !C->zero_row[base] &&
           rows_in_separators(K) > 0 && is_coupled_throughout(K) &&
           C->entries[TCG_OF_A] > 2 * (int64_t)rows_in_separators(K) &&
           tcg_triangle_entries(K) > FEW_ENTRIES * K->order;
}

/* If K has r unknowns for each of one component of the base block, so have its separators: the
 * factor is r^2 times as large, and takes r^3 times the flops. */
tcg_fill tcg_guess_fill(const tcg_ordering *O)
{
    const tcg_matrix *K = O->K;
    const tcg_outline *B = &O->outline;
    if (B->distinct == 0) {
        return (tcg_fill){tcg_triangle_entries(K), 0};
    }
    double apart = is_coupled_throughout(K) ? 1 : B->copies;
    double joining = (double)rows_in_separators(K) / tcg_block_order(K, K->gauge->base);
    joining *= joining < ON_VERTICES ? 2 : 1;
    double r = B->copies / apart * (1 + joining);
    return (tcg_fill){fmax(apart * r * r * B->fill.entries, tcg_triangle_entries(K)),
                      apart * r * r * r * B->fill.flops};
}

bool tcg_repays_dissection(double flops, double entries)
{
    return flops > DISSECTION_FLOPS_PER_ENTRY * entries;
}

double tcg_entries_to_dissect(const tcg_ordering *O, bool extended, double flops)
{
    const tcg_outline *B = &O->outline;
    double entries = tcg_triangle_entries(O->K);
    if (extended && B->dissected) {
        return 0;
    }
    if (extended && B->distinct > 0) { /* K is analysed once more, too */
        double of_block = 0.5 * (double)O->K->census.entries[O->K->gauge->base];
        entries = 0.1 * entries +
                  (B->graph_entries > 0 ? B->graph_entries : of_block / B->copies + B->distinct);
    }
    return tcg_repays_dissection(flops, entries) ? entries : 0;
}
