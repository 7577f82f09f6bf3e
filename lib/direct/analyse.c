/* Ordering K, and predicting what its factor will cost. */
#include "base/error.h"
#include "base/memory.h"
#include "direct/direct.h"
#include "direct/fronts.h"
#include "factor/analysis.h"

#include <stdlib.h>

/* For K, its triangle twice, and what an ordering takes. */
static const double ANALYSIS_BYTES_PER_ENTRY = 100;

/* Factoring that takes about twice as long as nested dissection does. */
static const double DISSECTION_FLOPS_PER_ENTRY = 20000;

double tcg_triangle_entries(const tricg_system *system)
{
    return (double)tcg_csr_entries(&system->A) + tcg_order(system) +
           0.5 * (double)(tcg_csr_entries(&system->M) + tcg_csr_entries(&system->N));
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

static bool adopt(tricg_direct *direct, const tcg_analysis *A)
{
    const tricg_system *system = direct->system;
    tcg_supernodes S;
    double passing = tcg_supernodes_create(&S, A->factor, system->parts)
                         ? tcg_fronts_bytes(&S, system->parts)
                         : -1;
    tcg_supernodes_free(passing < 0 ? &S : &direct->supernodes);
    if (passing < 0) {
        return false;
    }
    direct->supernodes = S;
    tcg_analysis_order(A, direct->root.order);
    double padded = 0;
    for (int s = 0; s < S.count; s++) {
        padded += (double)tcg_supernode_entries(&S, s);
    }
    direct->info.entries = (int64_t)A->common.lnz;
    direct->info.flops = A->common.fl;
    direct->info.peak_bytes = (size_t)(8 * padded + 2 * (double)S.bytes + passing +
                                       24 * tcg_triangle_entries(system) + 60.0 * S.n);
    return true;
}

/* Takes that ordering if it is the first, or needs fewer flops than `share` of the one before. */
static tricg_code consider(tricg_direct *direct, tcg_analysis *A, const int32_t *order,
                           double share, tricg_error *error)
{
    tricg_code code = tcg_analyse_pattern(A, order, error);
    bool better = !direct->supernodes.block || A->common.fl < share * direct->info.flops;
    return code || !better || adopt(direct, A) ? code : tcg_no_memory(error, "K");
}

/* Rows may have to wait for a dense one, and are then better left where they were. */
static tricg_code try_order(tricg_direct *direct, tcg_analysis *A, const tcg_csr *K,
                            bool by_dissection, int32_t *order, tricg_error *error)
{
    const tricg_system *system = direct->system;
    int32_t *later = order + K->rows;
    tricg_code code = tcg_order_pattern(A, K, by_dissection, order, error);
    double estimate = by_dissection ? 0 : A->common.fl;
    if (code || !system->root[tcg_short_block(system)].semidefinite ||
        tcg_long_root(system)->semidefinite) {
        return code ? code : consider(direct, A, order, 1, error);
    }
    code = tcg_postpone_weak_rows(system, K, order, later) ? consider(direct, A, later, 1, error)
                                                           : tcg_no_memory(error, "K");
    return code || direct->info.flops <= 2 * estimate ? code
                                                      : consider(direct, A, order, 0.5, error);
}

tricg_code tcg_direct_order(tricg_direct *direct, bool by_dissection,
                            const tricg_system_options *options, tricg_error *error)
{
    const tricg_system *system = direct->system;
    tcg_csr K = {0};
    tcg_analysis A;
    tcg_analysis_start(&A, "K");
    tricg_code code = tcg_admit(options, ANALYSIS_BYTES_PER_ENTRY * tcg_triangle_entries(system),
                                "analysing K", error);
    int32_t *order = code ? NULL : tcg_alloc(2 * (size_t)tcg_order(system), sizeof *order);
    code = code || (order && tcg_assemble(&K, system)) ? code : tcg_no_memory(error, "K");
    code = code ? code : try_order(direct, &A, &K, by_dissection, order, error);
    tcg_csr_free(&K);
    free(order);
    tcg_analysis_finish(&A);
    direct->dissected |= by_dissection;
    return code;
}

bool tcg_is_worth_dissecting(const tricg_system *system, double flops)
{
    return flops > DISSECTION_FLOPS_PER_ENTRY * tcg_triangle_entries(system);
}

bool tcg_direct_is_ordered(const tricg_direct *direct)
{
    return direct->supernodes.block &&
           (direct->dissected || !tcg_is_worth_dissecting(direct->system, direct->info.flops));
}

tricg_code tcg_direct_begin(tricg_direct **direct, const tricg_system *system,
                            const tricg_direct *like, tricg_error *error)
{
    int order = tcg_order(system);
    tricg_direct *made = *direct = tcg_alloc(1, sizeof *made);
    if (!made) {
        return tcg_no_memory(error, "the factor of K");
    }
    *made = (tricg_direct){system, hash_pattern(system), .root = {.n = order}};
    bool ok;
    if (like && like->supernodes.block && like->pattern == made->pattern && like->root.n == order) {
        made->info = (tricg_direct_info){0, like->info.entries, like->info.flops,
                                         .peak_bytes = like->info.peak_bytes};
        made->dissected = like->dissected;
        ok = tcg_copy_array(&made->root.order, like->root.order, order, sizeof(int32_t)) &&
             tcg_supernodes_copy(&made->supernodes, &like->supernodes);
    } else {
        ok = (made->root.order = tcg_alloc(order, sizeof(int32_t))) != NULL;
    }
    if (!ok) {
        tricg_direct_free(made);
        *direct = NULL;
    }
    return ok ? TRICG_OK : tcg_no_memory(error, "K");
}

tricg_code tricg_direct_create(tricg_direct **direct, const tricg_system *system,
                               const tricg_direct *like, const tricg_system_options *options,
                               tricg_error *error)
{
    tricg_system_options limits;
    *direct = NULL;
    tricg_code code = tcg_system_check_matrices(system, error);
    code = code ? code : tcg_read_sized(&limits, sizeof limits, options, "the options", error);
    code = code ? code : tcg_direct_begin(direct, system, like, error);
    if (code == TRICG_OK && !(*direct)->supernodes.block) {
        code = tcg_direct_order(*direct, false, &limits, error);
    }
    if (code != TRICG_OK) {
        tricg_direct_free(*direct);
        *direct = NULL;
    } else if (!tcg_direct_is_ordered(*direct)) {
        tcg_direct_order(*direct, true, &limits, NULL);
    }
    return code;
}
