/* A multiplier has no pivot until some of its neighbours have been eliminated. If it waits for most
 * of its Schur complement, few pivots need raising, and a solve no refinement. */
#include "base/memory.h"
#include "ordering/ordering.h"

#include <math.h>
#include <stdlib.h>

/* Shares of the gauge's D: below the first a row waits, until its pivot has the second. */
static const double WEAK = 1e-6, PIVOT_SHARE = 0.6;

bool tcg_has_weak_rows(const tcg_matrix *K)
{
    return K->gauge->least_share[K->gauge->multipliers] < WEAK;
}

bool tcg_postpone_weak_rows(const tcg_matrix *K, const int32_t *order, int32_t *later)
{
    const tcg_csr *E = &K->entries;
    const double *root = K->gauge->root;
    int multipliers = K->gauge->multipliers;
    double *share = tcg_alloc(K->order, sizeof *share);
    bool *waiting = tcg_alloc_zero(K->order, sizeof *waiting);
    bool ok = share && waiting;
    for (int i = 0; ok && i < K->order; i++) {
        bool may_wait = tcg_block_of(K, i) == multipliers;
        share[i] = may_wait ? fabs(tcg_csr_at(E, i, i)) / root[i] / root[i] : 1;
        share[i] = share[i] < WEAK ? share[i] : INFINITY;
    }
    int placed = 0;
    for (int k = 0; ok && k < K->order; k++) {
        int i = order[k];
        tcg_csr_prefetch(E, order, k, K->order);
        waiting[i] = share[i] < PIVOT_SHARE;
        later[placed] = i;
        placed += !waiting[i];
        for (int64_t e = E->start[i]; tcg_block_of(K, i) != multipliers && e < E->start[i + 1];
             e++) {
            int j = E->col[e];
            if (share[j] >= PIVOT_SHARE) {
                continue;
            }
            double scaled = E->value[e] / root[i] / root[j];
            share[j] += scaled * scaled;
            if (waiting[j] && share[j] >= PIVOT_SHARE) {
                waiting[j] = false;
                later[placed++] = j;
            }
        }
    }
    for (int i = 0; ok && i < K->order; i++) {
        if (waiting[i]) {
            later[placed++] = i;
        }
    }
    free(share);
    free(waiting);
    return ok;
}
