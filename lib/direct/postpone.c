/* A row of a semidefinite block has no pivot until some of its neighbours have been eliminated. If
 * it waits for most of its Schur complement, few pivots need raising, and a solve no refinement. */
#include "base/memory.h"
#include "direct/direct.h"
#include "system/magnitudes.h"

#include <math.h>
#include <stdlib.h>

static const double PIVOT_SHARE = 0.6;

bool tcg_postpone_weak_rows(const tricg_system *system, const tcg_csr *K, const int32_t *order,
                            int32_t *later)
{
    int block = tcg_short_block(system);
    const double *root = system->gauge->root;
    double *share = tcg_alloc(K->rows, sizeof *share);
    uint8_t *waiting = tcg_alloc_zero(K->rows, sizeof *waiting);
    bool ok = share && waiting;
    for (int i = 0; ok && i < K->rows; i++) {
        bool weak = (i >= system->A.rows) == (block == TCG_OF_N);
        share[i] = weak ? tcg_weight_diagonal(tcg_block(system, block),
                                              i - tcg_block_start(system, block)) /
                              root[i] / root[i]
                        : INFINITY;
    }
    int placed = 0;
    for (int k = 0; ok && k < K->rows; k++) {
        int i = order[k];
        waiting[i] = share[i] < PIVOT_SHARE;
        later[placed] = i;
        placed += !waiting[i];
        for (int64_t e = K->start[i]; isinf(share[i]) && e < K->start[i + 1]; e++) {
            int j = K->col[e];
            share[j] += isinf(share[j]) ? 0 : pow(K->value[e] / root[i] / root[j], 2);
            if (waiting[j] && share[j] >= PIVOT_SHARE) {
                waiting[j] = false;
                later[placed++] = j;
            }
        }
    }
    for (int i = 0; ok && i < K->rows; i++) {
        if (waiting[i]) {
            later[placed++] = i;
        }
    }
    free(share);
    free(waiting);
    return ok;
}
