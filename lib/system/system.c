/* A system's beginning, description and end. */
#include "system/system.h"

#include "base/error.h"
#include "base/memory.h"

#include <math.h>
#include <stdlib.h>

tricg_code tcg_system_begin(tricg_system **system, const tricg_system_options *options,
                            tricg_error *error)
{
    tricg_system *made = *system = tcg_alloc_zero(1, sizeof *made);
    if (!made) {
        return tcg_no_memory(error, "the system");
    }
    tricg_code code =
        tcg_read_sized(&made->options, sizeof made->options, options, "the options", error);
    int threads = made->options.threads;
    made->parts = threads < 1 ? 1 : threads < TCG_MAX_PARTS ? threads : TCG_MAX_PARTS;
    made->kernels = tcg_kernels_available(0);
    if (code == TRICG_OK && made->options.previous && !tcg_has_matrices(made->options.previous)) {
        return tcg_system_check_matrices(made->options.previous, error);
    }
    if (code == TRICG_OK && (unsigned)made->options.weight > TRICG_WEIGHT_AUTO) {
        return tcg_fail(error, TRICG_INVALID, "the weight %d cannot be asked for",
                        (int)made->options.weight);
    }
    made->options.one_triangle |=
        made->options.previous && made->options.previous->options.one_triangle;
    double shift_m = made->options.shift_m;
    double shift_n = made->options.shift_n;
    if (code == TRICG_OK &&
        !(shift_m >= 0 && shift_n >= 0 && isfinite(shift_m) && isfinite(shift_n))) {
        return tcg_fail(error, TRICG_INVALID, "a shift must be finite and not negative");
    }
    return code;
}

tricg_code tcg_system_end(tricg_system **system, tricg_code code)
{
    if (code != TRICG_OK) {
        tricg_system_free(*system);
        *system = NULL;
    }
    return code;
}

/* How many more unknowns M has than N, apart from Dirichlet rows. */
static int64_t surplus(const tricg_system *system)
{
    if (!tcg_has_matrices(system)) {
        return (system->long_total - system->short_total) * (system->turned ? -1 : 1);
    }
    int64_t count = 0;
    for (int i = 0; i < tcg_order(system); i++) {
        count += tcg_is_fixed(system, i) ? 0 : i < system->A.rows ? 1 : -1;
    }
    return count;
}

int tcg_larger_block(const tricg_system *system)
{
    int64_t more = surplus(system);
    return more > 0 ? TCG_OF_M : more < 0 ? TCG_OF_N : tcg_long_block(system);
}

bool tcg_should_turn(const tricg_system *system)
{
    if (system->root[TCG_OF_M].semidefinite || system->root[TCG_OF_N].semidefinite) {
        return !system->root[TCG_OF_N].semidefinite;
    }
    return system->options.weight == TRICG_WEIGHT_GIVEN ? system->given_for_M : surplus(system) < 0;
}

static size_t weighted_bytes(const tricg_system *system)
{
    const tcg_weight *W = &system->weight;
    return tcg_csr_bytes(&W->W) + tcg_root_bytes(&W->root) + tcg_csr_bytes(&system->B) +
           tcg_csr_bytes(&system->Bt) + tcg_csr_bytes(&system->own) +
           2 * sizeof(double) * W->nullity * tcg_short_order(system);
}

size_t tcg_system_bytes(const tricg_system *system)
{
    const tcg_csr *matrices[] = {
        &system->A,       &system->M,       &system->N,       &system->rest[0],
        &system->rest[1], &system->rest[2], &system->given_W, NULL};
    size_t bytes =
        tcg_order(system) * (sizeof *system->row + (system->place ? sizeof *system->place : 0));
    for (const tcg_csr **X = matrices; *X; X++) {
        bytes += tcg_csr_bytes(*X);
    }
    bytes += tcg_root_bytes(&system->root[TCG_OF_M]) + tcg_root_bytes(&system->root[TCG_OF_N]) +
             (system->gauge ? system->gauge->bytes : 0);
    return weighted_bytes(system) + (system->origin ? 0 : bytes);
}

void tcg_weight_free(tcg_weight *weight)
{
    tcg_csr_free(&weight->W);
    tcg_root_free(&weight->root);
    free(weight->null);
    free(weight->plain_null);
    *weight = (tcg_weight){0};
}

void tcg_system_unfold(tricg_system *system)
{
    tcg_csr_free(&system->B);
    tcg_csr_free(&system->Bt);
    tcg_csr_free(&system->own);
}

/* What an image gave is kept, for the next try. */
void tcg_system_unfactor(tricg_system *system)
{
    tcg_root_unfactor(&system->root[TCG_OF_M]);
    tcg_root_unfactor(&system->root[TCG_OF_N]);
    tcg_root_unfactor(&system->weight.root);
    tcg_csr_free(&system->weight.W);
    if (!system->restored) {
        tcg_weight_free(&system->weight);
    }
    tcg_system_unfold(system);
    tcg_gauge_free(system->gauge);
    system->gauge = NULL;
}

tricg_code tcg_system_check(const tricg_system *system, tricg_error *error)
{
    if (!system || !system->factored) {
        return tcg_fail(error, TRICG_INVALID, "the system has not been factored");
    }
    return TRICG_OK;
}

tricg_code tcg_system_check_matrices(const tricg_system *system, tricg_error *error)
{
    if (system && !tcg_has_matrices(system)) {
        return tcg_fail(error, TRICG_INVALID,
                        "that needs matrices, and the system has only products");
    }
    return tcg_system_check(system, error);
}

tricg_code tcg_system_check_iteration(const tricg_system *system, bool two_sided,
                                      tricg_error *error)
{
    const char *block = system->turned ? "M" : "N";
    if (system->weight.kind == TRICG_WEIGHT_NONE) {
        return tcg_fail(error, TRICG_NOT_DEFINITE,
                        "M and N are both semidefinite, and iteration needs one that is definite; "
                        "use --method direct or auto");
    }
    if (two_sided && system->root[tcg_short_block(system)].semidefinite) {
        return tcg_fail(error, TRICG_NOT_DEFINITE,
                        "%s is semidefinite, and plain TriCG and --two-sided need it definite; use "
                        "--method deflated, direct or auto",
                        block);
    }
    if (two_sided && system->weight.kind != TRICG_WEIGHT_N) {
        return tcg_fail(error, TRICG_INVALID,
                        "plain TriCG and --two-sided need the system to have --weight n");
    }
    return TRICG_OK;
}

double tcg_system_step_bytes(const tricg_system *system)
{
    if (!tcg_has_matrices(system)) {
        return system->products.step_bytes;
    }
    size_t factors =
        tcg_panels_bytes(&tcg_long_root(system)->L) + tcg_panels_bytes(&tcg_short_root(system)->L);
    return (double)(2 * factors + tcg_csr_bytes(&system->B) + tcg_csr_bytes(&system->Bt) +
                    tcg_csr_bytes(&system->own));
}

static void count_rows(const tricg_system *system, tricg_system_info *info)
{
    for (int i = 0; system->row && i < tcg_order(system); i++) {
        info->dirichlet_rows += tcg_is_fixed(system, i);
        info->negated_rows +=
            !(system->row[i] & TCG_ROW_NEGATED) != !(system->row[i] & TCG_ROW_FLIPPED);
    }
    for (const tcg_csr *rest = system->rest; rest < system->rest + 3; rest++) {
        for (int64_t e = 0; e < tcg_csr_entries(rest); e++) {
            info->dirichlet_entries += tcg_is_fixed(system, rest->col[e]);
        }
    }
}

/* In row i of X, whose rows and columns are K's from `first` on. Entries are judged by their own
 * size, and by the smaller of their diagonal entries. */
static int count_unmatched(const tricg_system *system, const tcg_csr *X, int first, int i)
{
    int count = 0;
    for (int64_t e = X->start[i]; e < X->start[i + 1]; e++) {
        int j = X->col[e];
        double size = fmax(fabs(X->value[e]), fmin(tcg_csr_at(X, i, i), tcg_csr_at(X, j, j)));
        count += !tcg_is_fixed(system, first + j) &&
                 fabs(X->value[e] - tcg_csr_at(X, j, i)) > 1e-9 * size;
    }
    return count;
}

/* Within M and N, only a penalty's row can have passed as symmetric without being so. */
static int64_t unmatched_entries(const tricg_system *system)
{
    const tcg_csr *rest = &system->rest[TCG_OF_A];
    const bool has_penalties = system->row && system->gauge && system->gauge->penalties > 0;
    int64_t count = 0;
    for (int i = 0; (rest->start || has_penalties) && i < tcg_order(system); i++) {
        int block = i >= system->A.rows;
        int first = tcg_block_start(system, block);
        count += rest->start ? count_unmatched(system, rest, 0, i) : 0;
        if (has_penalties && tcg_is_penalty(system->gauge, i) && tcg_block(system, block)->start) {
            count += count_unmatched(system, tcg_block(system, block), first, i - first);
        }
    }
    return count;
}

void tricg_system_describe(const tricg_system *system, tricg_system_info *info)
{
    tricg_system_info ours = {
        .m = system->A.rows,
        .n = system->A.cols,
        .a_entries = tcg_csr_entries(&system->A),
        .m_entries = system->M.start ? tcg_csr_entries(&system->M) : system->A.rows,
        .n_entries = system->N.start ? tcg_csr_entries(&system->N) : system->A.cols,
        .m_factor_entries = system->root[TCG_OF_M].L.entries,
        .n_factor_entries = system->root[TCG_OF_N].L.entries,
        .m_kind = tcg_weight_kind(&system->M),
        .n_kind = tcg_weight_kind(&system->N),
        .bytes = tcg_system_bytes(system),
        .shift_m = system->options.shift_m,
        .shift_n = system->options.shift_n,
        .m_singular = system->root[TCG_OF_M].singular,
        .n_singular = system->root[TCG_OF_N].singular,
        .m_kept = system->root[TCG_OF_M].kept,
        .n_kept = system->root[TCG_OF_N].kept,
        .assembled = system->assembled,
        .negated = system->negated,
        .interleaved = system->place != NULL,
        .mirrored = system->mirrored,
        .penalty_rows = system->gauge && system->row ? system->gauge->penalties : 0,
        .m_semidefinite = system->root[TCG_OF_M].semidefinite,
        .n_semidefinite = system->root[TCG_OF_N].semidefinite,
        .exchanged = system->turned,
        .weight = system->weight.kind,
        .w_factor_entries = system->weight.root.L.entries,
        .m_copies = system->root[TCG_OF_M].L.copies > 1 ? system->root[TCG_OF_M].L.copies : 1,
        .n_copies = system->root[TCG_OF_N].L.copies > 1 ? system->root[TCG_OF_N].L.copies : 1,
    };
    for (int k = 0; k < system->weight.nullity; k++) {
        ours.null_vectors += system->weight.null_value[k] == 0;
    }
    count_rows(system, &ours);
    ours.unmatched_entries = unmatched_entries(system);
    tcg_write_sized(info, &ours, sizeof ours);
}

void tricg_system_free(tricg_system *system)
{
    if (system && system->origin) {
        tcg_weight_free(&system->weight);
        tcg_system_unfold(system);
        free(system);
    } else if (system) {
        tcg_system_unfactor(system);
        tcg_weight_free(&system->weight);
        tcg_root_free(&system->root[TCG_OF_M]);
        tcg_root_free(&system->root[TCG_OF_N]);
        for (int block = 0; block < 3; block++) {
            tcg_csr_free(&system->rest[block]);
        }
        tcg_csr_free(&system->given_W);
        free(system->row);
        tcg_csr_free(&system->A);
        tcg_csr_free(&system->M);
        tcg_csr_free(&system->N);
        free(system->place);
        free(system);
    }
}
