/* Ordering K, and its symbolic analysis. */
#include "base/error.h"
#include "base/memory.h"
#include "direct/direct.h"
#include "direct/fronts.h"
#include "factor/analysis.h"

#include <math.h>
#include <stdlib.h>

/* For K, its triangle twice, and what an ordering takes. */
static const double ANALYSIS_BYTES_PER_ENTRY = 100;

/* An order from the long side's block is trusted up to this many times the entries foreseen. */
static const double TRUSTED = 1.3;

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

/* K, its pattern, and room for two orders. */
typedef struct ordering {
    tricg_direct *direct;
    tcg_csr K;
    tcg_analysis A;
    int32_t *order, *spare;
    bool extending; /* the long side's order */
    tricg_error *error;
} ordering;

/* Takes that order if it is the first, or needs fewer flops than `share` of the one before. */
static tricg_code consider(ordering *O, const int32_t *order, double share)
{
    tricg_direct *direct = O->direct;
    tricg_code code = tcg_analyse_pattern(&O->A, order, O->error);
    if (code || (direct->supernodes.block && O->A.common.fl >= share * direct->info.flops)) {
        return code;
    }
    if (!adopt(direct, &O->A)) {
        return tcg_no_memory(O->error, "K");
    }
    direct->extended = O->extending;
    return TRICG_OK;
}

/* Rows may have to wait for a dense one, and are better left where they were if that takes the
 * flops far beyond those `expected`. */
static tricg_code try_order(ordering *O, double expected)
{
    const tricg_system *system = O->direct->system;
    if (!system->root[tcg_short_block(system)].semidefinite ||
        tcg_long_root(system)->semidefinite) {
        return consider(O, O->order, 1);
    }
    tricg_code code = tcg_postpone_weak_rows(system, &O->K, O->order, O->spare)
                          ? consider(O, O->spare, 1)
                          : tcg_no_memory(O->error, "K");
    return code || O->direct->info.flops <= 2 * expected ? code : consider(O, O->order, 0.5);
}

static tricg_code order_whole(ordering *O, bool by_dissection)
{
    O->extending = false;
    tricg_code code = tcg_order_pattern(&O->A, by_dissection, O->order, O->error);
    return code ? code : try_order(O, by_dissection ? 0 : O->A.common.fl);
}

static tricg_code dissect_block(const ordering *O, int32_t *sequence)
{
    const tricg_system *system = O->direct->system;
    const tcg_root *R = tcg_long_root(system);
    tcg_analysis A;
    tcg_analysis_start(&A, "K");
    tricg_code code =
        tcg_take_pattern(&A, tcg_block(system, tcg_long_block(system)), R->order, R->L.n, O->error);
    code = code ? code : tcg_order_pattern(&A, true, sequence, O->error);
    tcg_analysis_finish(&A);
    return code;
}

/* May leave K unordered, if its pattern is not like the block's. */
static tricg_code order_by_block(ordering *O, bool by_dissection)
{
    tricg_direct_info most = tcg_guess_factor(O->direct->system);
    most.flops *= pow(TRUSTED, 3);
    bool found = false;
    O->extending = true;
    tricg_code code = by_dissection ? dissect_block(O, O->spare) : TRICG_OK;
    if (code == TRICG_OK &&
        !tcg_extend_order(O->direct->system, &O->K, by_dissection ? O->spare : NULL, most, O->order,
                          &found)) {
        code = tcg_no_memory(O->error, "K");
    }
    return code || !found ? code : try_order(O, INFINITY);
}

static tricg_code order_cheaply(ordering *O)
{
    const tricg_direct *direct = O->direct;
    tricg_code code = tcg_may_extend(direct->system) ? order_by_block(O, false) : TRICG_OK;
    if (code || (direct->supernodes.block &&
                 (double)direct->info.entries <=
                     TRUSTED * (double)tcg_guess_factor(direct->system).entries)) {
        return code;
    }
    code = order_whole(O, false);
    O->direct->extended = false; /* so that dissection looks at all of K */
    return code;
}

tricg_code tcg_direct_order(tricg_direct *direct, bool by_dissection,
                            const tricg_system_options *options, tricg_error *error)
{
    const tricg_system *system = direct->system;
    int n = tcg_order(system);
    ordering O = {direct, .error = error};
    tcg_analysis_start(&O.A, "K");
    tricg_code code = tcg_admit(options, ANALYSIS_BYTES_PER_ENTRY * tcg_triangle_entries(system),
                                "analysing K", error);
    O.order = code ? NULL : tcg_alloc(2 * (size_t)n, sizeof *O.order);
    code = code || (O.order && tcg_assemble(&O.K, system)) ? code : tcg_no_memory(error, "K");
    code = code ? code : tcg_take_pattern(&O.A, &O.K, NULL, n, error);
    if (code == TRICG_OK) {
        O.spare = O.order + n;
        code = !by_dissection     ? order_cheaply(&O)
               : direct->extended ? order_by_block(&O, true)
                                  : order_whole(&O, true);
    }
    tcg_csr_free(&O.K);
    free(O.order);
    tcg_analysis_finish(&O.A);
    direct->dissected |= by_dissection;
    return code;
}

bool tcg_direct_is_ordered(const tricg_direct *direct)
{
    return direct->supernodes.block &&
           (direct->dissected ||
            tcg_entries_to_dissect(direct->system, direct->extended, direct->info.flops) == 0);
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
        made->extended = like->extended;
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
