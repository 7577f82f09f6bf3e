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

/* Appends that row of M or of -N, with its diagonal last. That gains `regularisation` times the
 * gauge's, unless the block is the gauge's base and definite. */
static void append_block(tcg_csr *K, const tricg_system *system, int block, int row,
                         double regularisation)
{
    const tcg_csr *W = tcg_block(system, block);
    int offset = tcg_block_start(system, block);
    int i = row - offset;
    double sign = block == TCG_OF_M ? 1 : -1;
    double diagonal = !W->start;
    for (int64_t e = W->start ? W->start[i] : 0; W->start && e < W->start[i + 1]; e++) {
        if (W->col[e] == i) {
            diagonal = W->value[e];
        } else {
            append(K, row, offset + W->col[e], sign * W->value[e]);
        }
    }
    bool weak = block != system->gauge->base || system->root[block].semidefinite;
    double root = weak && !tcg_is_fixed(system, row) ? system->gauge->root[row] : 0;
    append(K, row, row, sign * (diagonal + regularisation * root * root));
}

bool tcg_assemble(tcg_csr *K, const tricg_system *system, double regularisation)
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
        append_block(K, system, row < m ? TCG_OF_M : TCG_OF_N, row, regularisation);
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
