#include "direct/direct.h"

#include "base/error.h"
#include "base/memory.h"
#include "factor/cholesky.h"

#include <stdlib.h>

/* For K's triangle, twice, and for what an ordering takes. */
static const double ANALYSIS_BYTES_PER_ENTRY = 100;

/* Factoring that takes about as long as nested dissection does. */
static const double DISSECTION_FLOPS_PER_ENTRY = 2000;

static int64_t triangle_entries(const tricg_system *system)
{
    int64_t order = (int64_t)system->A.rows + system->A.cols;
    return tcg_csr_entries(&system->A) +
           (tcg_csr_entries(&system->M) + tcg_csr_entries(&system->N)) / 2 + order;
}

static void append(tcg_csr *K, int row, int col, double value)
{
    int64_t slot = K->start[row + 1]++;
    K->col[slot] = col;
    K->value[slot] = value;
}

/* Appends the lower part of that row of M or of -N. Its diagonal gains `regularisation` times the
 * gauge's, unless it is the gauge's base and definite. */
static void append_block(tcg_csr *K, const tricg_system *system, int block, int row,
                         double regularisation)
{
    const tcg_csr *W = tcg_block(system, block);
    int offset = tcg_block_start(system, block);
    int i = row - offset;
    double sign = block == TCG_OF_M ? 1 : -1;
    for (int64_t e = W->start ? W->start[i] : 0; W->start && e < W->start[i + 1] && W->col[e] < i;
         e++) {
        append(K, row, offset + W->col[e], sign * W->value[e]);
    }
    bool weak = block != system->gauge->base || system->root[block].semidefinite;
    double root = weak && !tcg_is_fixed(system, row) ? system->gauge->root[row] : 0;
    append(K, row, row, sign * (tcg_weight_diagonal(W, i) + regularisation * root * root));
}

static int64_t lower_entries(const tcg_csr *W, int n)
{
    int64_t count = n;
    for (int i = 0; i < W->rows; i++) {
        for (int64_t e = W->start[i]; e < W->start[i + 1] && W->col[e] < i; e++) {
            count++;
        }
    }
    return count;
}

bool tcg_assemble_lower(tcg_csr *K, const tricg_system *system, double regularisation)
{
    int m = system->A.rows;
    int n = system->A.cols;
    int64_t entries =
        tcg_csr_entries(&system->A) + lower_entries(&system->M, m) + lower_entries(&system->N, n);
    tcg_csr At;
    *K = (tcg_csr){0};
    bool ok =
        tcg_csr_transpose(&At, &system->A, NULL, NULL) && tcg_csr_alloc(K, m + n, m + n, entries);
    for (int row = 0; ok && row < m + n; row++) {
        K->start[row + 1] = K->start[row];
        if (row < m) {
            append_block(K, system, TCG_OF_M, row, regularisation);
            continue;
        }
        for (int64_t e = At.start[row - m]; e < At.start[row - m + 1]; e++) {
            append(K, row, At.col[e], At.value[e]);
        }
        append_block(K, system, TCG_OF_N, row, regularisation);
    }
    tcg_csr_free(&At);
    return ok;
}

/* FNV-1a. A collision would only cost fill, since any ordering is valid. */
static uint64_t hash_pattern(const tricg_system *system)
{
    const tcg_csr *blocks[] = {&system->M, &system->A, &system->N};
    uint64_t hash = 14695981039346656037U;
    for (int b = 0; b < 3; b++) {
        const tcg_csr *X = blocks[b];
        for (int i = 0; i < X->rows; i++) {
            for (int64_t e = X->start[i]; e < X->start[i + 1]; e++) {
                bool counts = X == &system->A || X->col[e] != i; /* a diagonal is always there */
                hash = counts ? (hash ^ ((uint64_t)i << 32 | X->col[e])) * 1099511628211U : hash;
            }
        }
    }
    return hash;
}

/* Takes that ordering if it is the first, or better than the one before. */
static tricg_code try_order(tricg_direct *direct, const tcg_csr *K, int method, tricg_error *error)
{
    tcg_cholesky C;
    tcg_cholesky_start(&C, "K", 0);
    C.common.nmethods = 1;
    C.common.method[0].ordering = method;
    tricg_code code = tcg_cholesky_analyse(&C, K, NULL, error);
    if (code == TRICG_OK && (!direct->root.order || C.common.fl < direct->info.flops)) {
        /* The simplicial factor, at 16 bytes an entry, outweighs the panels that take its place. */
        direct->info.entries = (int64_t)C.common.lnz;
        direct->info.flops = C.common.fl;
        direct->info.peak_bytes = (size_t)(16 * C.common.lnz + C.passing_bytes);
        code = tcg_cholesky_order(&C, &direct->root) ? TRICG_OK : tcg_no_memory(error, "K");
    }
    tcg_cholesky_finish(&C);
    return code;
}

/* CHOLMOD's own rule for trying METIS is meant for its supernodal method, which is much faster. */
static tricg_code find_order(tricg_direct *direct, const tricg_system_options *options,
                             tricg_error *error)
{
    double entries = (double)triangle_entries(direct->system);
    tcg_csr K = {0};
    tricg_code code = tcg_admit(options, ANALYSIS_BYTES_PER_ENTRY * entries, "analysing K", error);
    code = code || tcg_assemble_lower(&K, direct->system, 0) ? code : tcg_no_memory(error, "K");
    code = code ? code : try_order(direct, &K, CHOLMOD_AMD, error);
    if (code == TRICG_OK && direct->info.flops > DISSECTION_FLOPS_PER_ENTRY * entries) {
        try_order(direct, &K, CHOLMOD_METIS, NULL);
    }
    tcg_csr_free(&K);
    return code;
}

tricg_code tricg_direct_create(tricg_direct **direct, const tricg_system *system,
                               const tricg_direct *like, const tricg_system_options *options,
                               tricg_error *error)
{
    tricg_system_options limits;
    *direct = NULL;
    tricg_code code = tcg_system_check_matrices(system, error);
    code = code ? code : tcg_read_sized(&limits, sizeof limits, options, "the options", error);
    tricg_direct *made = code ? NULL : tcg_alloc(1, sizeof *made);
    if (!made) {
        return code ? code : tcg_no_memory(error, "the factor of K");
    }
    int order = system->A.rows + system->A.cols;
    *made = (tricg_direct){system, hash_pattern(system), .root = {.n = order}};
    if (like && like->pattern == made->pattern && like->root.n == order) {
        made->info = like->info;
        made->info.factored = false;
        code = tcg_copy_array(&made->root.order, like->root.order, order, sizeof(int32_t))
                   ? TRICG_OK
                   : tcg_no_memory(error, "K");
    } else {
        code = find_order(made, &limits, error);
    }
    if (code != TRICG_OK) {
        tricg_direct_free(made);
        return code;
    }
    *direct = made;
    return TRICG_OK;
}

void tcg_direct_add_solution(const tricg_direct *direct, const tcg_team *team, const double *r,
                             double *scratch, double *z)
{
    const tcg_root *R = &direct->root;
    const tcg_lane_kernels *kernels = tcg_lanes_for(direct->system->kernels, 1);
    tcg_root_gather(R, 1, r, scratch);
    tcg_forward(team, kernels, &R->L, scratch);
    for (int i = 0; i < R->n; i++) {
        scratch[i] *= direct->sign[i];
    }
    tcg_backward(team, kernels, &R->L, scratch);
    tcg_root_scatter_add(R, 1, scratch, z);
}

void tricg_direct_describe(const tricg_direct *direct, tricg_direct_info *info)
{
    tricg_direct_info ours = direct->info;
    ours.bytes = tcg_root_bytes(&direct->root) + (direct->sign ? direct->root.n : 0);
    tcg_write_sized(info, &ours, sizeof ours);
}

void tricg_direct_free(tricg_direct *direct)
{
    if (direct) {
        tcg_root_free(&direct->root);
        free(direct->sign);
        free(direct);
    }
}
