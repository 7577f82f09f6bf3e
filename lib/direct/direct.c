/* K as one matrix, and solves with its factor. */
#include "direct/direct.h"

#include "base/error.h"

#include <stdlib.h>

static void append(tcg_csr *K, int row, int col, double value)
{
    int64_t slot = K->start[row + 1]++;
    K->col[slot] = col;
    K->value[slot] = value;
}

/* Appends that row of M or of -N. */
static void append_block(tcg_csr *K, const tricg_system *system, int block, int row)
{
    const tcg_csr *W = tcg_block(system, block);
    int offset = tcg_block_start(system, block);
    int i = row - offset;
    double sign = block == TCG_OF_M ? 1 : -1;
    if (!W->start || W->start[i] == W->start[i + 1]) {
        append(K, row, row, W->start ? 0 : sign);
        return;
    }
    for (int64_t e = W->start[i]; e < W->start[i + 1]; e++) {
        append(K, row, offset + W->col[e], sign * W->value[e]);
    }
}

bool tcg_assemble(tcg_csr *K, const tricg_system *system)
{
    int m = system->A.rows;
    int order = tcg_order(system);
    int64_t entries = 2 * tcg_csr_entries(&system->A) + tcg_csr_entries(&system->M) +
                      tcg_csr_entries(&system->N) + order;
    tcg_csr At;
    *K = (tcg_csr){0};
    bool ok =
        tcg_csr_transpose(&At, &system->A, NULL, NULL) && tcg_csr_alloc(K, order, order, entries);
    for (int row = 0; ok && row < order; row++) {
        const tcg_csr *coupling = row < m ? &system->A : &At;
        int i = row < m ? row : row - m;
        K->start[row + 1] = K->start[row];
        for (int64_t e = coupling->start[i]; e < coupling->start[i + 1]; e++) {
            append(K, row, coupling->col[e] + (row < m ? m : 0), coupling->value[e]);
        }
        append_block(K, system, row < m ? TCG_OF_M : TCG_OF_N, row);
    }
    tcg_csr_free(&At);
    return ok;
}

void tcg_direct_solve(const tricg_direct *direct, const tcg_team *team, int count,
                      double *const *vectors, double *scratch)
{
    const tcg_root *R = &direct->root;
    const tcg_kernels *kernels = direct->system->kernels;
    int lanes = tcg_lanes_for(kernels, count)->lanes;
    for (ptrdiff_t i = 0; i < R->n; i++) {
        for (int l = 0; l < lanes; l++) {
            scratch[i * lanes + l] = l < count ? vectors[l][R->order[i]] : 0;
        }
    }
    tcg_forward(team, kernels, lanes, &R->L, scratch);
    for (ptrdiff_t i = 0; i < R->n; i++) {
        for (int l = 0; l < lanes; l++) {
            scratch[i * lanes + l] *= direct->sign[i];
        }
    }
    tcg_backward(team, kernels, lanes, &R->L, scratch);
    for (ptrdiff_t i = 0; i < R->n; i++) {
        for (int l = 0; l < count; l++) {
            vectors[l][R->order[i]] = scratch[i * lanes + l];
        }
    }
}

void tricg_direct_describe(const tricg_direct *direct, tricg_direct_info *info)
{
    tricg_direct_info ours = direct->info;
    ours.bytes = tcg_root_bytes(&direct->root) + direct->supernodes.bytes +
                 (direct->sign ? direct->root.n : 0);
    tcg_write_sized(info, &ours, sizeof ours);
}

void tricg_direct_free(tricg_direct *direct)
{
    if (direct) {
        tcg_root_free(&direct->root);
        tcg_supernodes_free(&direct->supernodes);
        free(direct->sign);
        free(direct);
    }
}
