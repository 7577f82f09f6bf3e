/* Climbing the ladder of factors. */
#include "base/budget.h"
#include "base/error.h"
#include "direct/direct.h"
#include "ldl/ldl.h"
#include "lu/lu.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static const tcg_rung *const LADDER[] = {&TCG_SINGLE_LDL, &TCG_LDL, &TCG_LU, &TCG_SHIFTED_LU};
enum { LEVELS = sizeof LADDER / sizeof(const tcg_rung *) };

static int first_level(const tcg_matrix *K, const tricg_direct *like, bool higher)
{
    for (int level = 0; level < LEVELS; level++) {
        const tcg_rung *rung = LADDER[level];
        bool alike = like && rung->name == LADDER[like->level]->name &&
                     rung->single == LADDER[like->level]->single;
        bool reached = !like || level > like->level || (!higher && alike);
        if (reached && (K->census.symmetric || !rung->needs_symmetry)) {
            return level;
        }
    }
    return LEVELS - 1;
}

bool tcg_direct_can_climb(const tricg_direct *direct)
{
    return direct->level + 1 < LEVELS;
}

static tricg_code forecast_peak(tricg_direct *direct, int level, tricg_error *error)
{
    double bytes = direct->ordering.stage < TCG_ANALYSED
                       ? 0
                       : LADDER[level]->peak_bytes(LADDER[level], &direct->ordering);
    direct->peak_bytes = (size_t)fmax(bytes, 0);
    return bytes < 0 ? tcg_no_memory(error, "K") : TRICG_OK;
}

tricg_code tcg_direct_begin(tricg_direct **direct, const tricg_system *system,
                            const tricg_direct *like, bool higher, tricg_error *error)
{
    tricg_direct *made = *direct = tcg_alloc(1, sizeof *made);
    if (!made) {
        return tcg_no_memory(error, "the factor of K");
    }
    *made = (tricg_direct){system, .level = first_level(system->K, like, higher)};
    tricg_code code = tcg_ordering_begin(&made->ordering, system->K, like ? &like->ordering : NULL)
                          ? forecast_peak(made, made->level, error)
                          : tcg_no_memory(error, "K");
    if (code != TRICG_OK) {
        tricg_direct_free(made);
        *direct = NULL;
    }
    return code;
}

tricg_code tcg_direct_order(tricg_direct *direct, const tricg_system_options *options,
                            tricg_error *error)
{
    tricg_code code =
        tcg_ordering_advance(&direct->ordering, tcg_split_of(direct->system), options, error);
    return code ? code : forecast_peak(direct, direct->level, error);
}

tricg_code tricg_direct_create(tricg_direct **direct, const tricg_system *system,
                               const tricg_direct *like, const tricg_system_options *options,
                               tricg_error *error)
{
    tricg_system_options limits;
    *direct = NULL;
    tricg_code code = tcg_system_check_matrices(system, error);
    code = code ? code : tcg_read_sized(&limits, sizeof limits, options, "the options", error);
    code = code ? code : tcg_direct_begin(direct, system, like, false, error);
    if (code == TRICG_OK && (*direct)->level == TCG_SINGLE_LEVEL) {
        (*direct)->level = TCG_DOUBLE_LEVEL;
        code = forecast_peak(*direct, TCG_DOUBLE_LEVEL, error);
    }
    while (code == TRICG_OK && (*direct)->ordering.stage < TCG_ORDERED) {
        code = tcg_direct_order(*direct, &limits, error);
    }
    if (code != TRICG_OK) {
        tricg_direct_free(*direct);
        *direct = NULL;
    }
    return code;
}

static double power_of_two_below(double value)
{
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    bits &= ~(uint64_t)0 << (DBL_MANT_DIG - 1);
    memcpy(&value, &bits, sizeof value);
    return value;
}

/* Powers of two round nothing. */
static void find_scales(const tcg_matrix *K, const tcg_rung *rung, double *rows, double *cols)
{
    for (int i = 0; i < K->order; i++) {
        cols[i] = 1 / K->gauge->root[i];
    }
    if (rung->needs_balance) {
        tcg_csr_balance(&K->entries, cols, rows);
    }
    for (int i = 0; i < K->order; i++) {
        cols[i] = 1 / power_of_two_below(M_SQRT2 / cols[i]);
        rows[i] = tcg_row_sign(K, i) * cols[i];
    }
}

static void discard_factor(tricg_direct *direct)
{
    if (direct->rung) {
        direct->rung->free(direct->factor.own);
    }
    free(direct->found.null.vectors);
    direct->rung = NULL;
    direct->factor = (tcg_factor){0};
    direct->found = (tcg_findings){0};
}

static tricg_code make_factor(tricg_direct *direct, int level, const tricg_system_options *options,
                              tricg_error *error)
{
    const tcg_matrix *K = direct->system->K;
    tcg_factor *F = &direct->factor;
    discard_factor(direct);
    direct->level = level;
    direct->rung = LADDER[level];
    find_scales(K, direct->rung, direct->scales, direct->scales + K->order);
    *F = (tcg_factor){direct->rung, &direct->ordering, direct->scales,
                      .cols = direct->scales + K->order};
    tricg_code code = direct->rung->make(F, options, error);
    tcg_pool_enter(options->pool);
    if (code == TRICG_OK && !tcg_probe(F, &(tcg_team){options->pool, K->parts}, &direct->found)) {
        code = tcg_no_memory(error, "probing the factor of K");
    }
    tcg_pool_leave(options->pool);
    if (code == TRICG_OK && direct->rung->single && !direct->found.trusted) {
        code = TRICG_NOT_FINITE;
    }
    if (code != TRICG_OK) {
        discard_factor(direct);
    }
    return code;
}

/* A poor factor is kept if the next would not fit: it still gives a best iterate. */
static tricg_code climb(tricg_direct *direct, const tricg_system_options *options,
                        tricg_error *error)
{
    tricg_code code = TRICG_NOT_FINITE;
    for (int level = direct->level; level < LEVELS && !direct->found.trusted; level++) {
        tricg_code refusal = forecast_peak(direct, level, error);
        refusal = refusal ? refusal
                          : tcg_admit(options, (double)direct->peak_bytes, "factoring K", error);
        if (refusal) {
            return direct->rung ? TRICG_OK : refusal;
        }
        code = make_factor(direct, level, options, error);
        if (code != TRICG_OK && code != TRICG_NOT_FINITE) {
            break;
        }
        direct->level += level == TCG_SINGLE_LEVEL && code != TRICG_OK; /* never to be made again */
    }
    return code;
}

tricg_code tricg_direct_factor(tricg_direct *direct, const tricg_system_options *options,
                               tricg_error *error)
{
    if (direct->rung) {
        return TRICG_OK;
    }
    tricg_system_options limits;
    tricg_code code = tcg_read_sized(&limits, sizeof limits, options, "the options", error);
    if (!direct->scales) {
        direct->scales = tcg_alloc(2 * (size_t)direct->system->K->order, sizeof(double));
    }
    code = code || direct->scales ? code : tcg_no_memory(error, "the factor of K");
    return code ? code : climb(direct, &limits, error);
}

/* While refinement contracts, K has the inertia of its factor. */
static bool knows_inertia(const tricg_direct *direct)
{
    const tcg_matrix *K = direct->system->K;
    bool known = direct->found.trusted && direct->found.null.count == 0;
    for (int i = 0; known && i < K->order; i++) {
        known = !(K->row[i] & TCG_ROW_NEGATED);
    }
    return known;
}

void tricg_direct_describe(const tricg_direct *direct, tricg_direct_info *info)
{
    const tcg_matrix *K = direct->system->K;
    const tcg_factor *F = &direct->factor;
    size_t of_scales = direct->scales ? 2 * sizeof(double) * K->order : 0;
    tricg_direct_info ours = {
        .entries = direct->rung ? F->entries : (int64_t)direct->ordering.fill.entries,
        .flops = direct->ordering.fill.flops,
        .peak_bytes = direct->peak_bytes,
        .bytes = F->bytes + tcg_ordering_bytes(&direct->ordering) + of_scales +
                 tcg_null_bytes(K, &direct->found.null),
        .factored = direct->rung != NULL,
        .regularisation = F->regularisation,
        .rung = LADDER[direct->level]->name,
        .raised_pivots = F->raised_pivots,
        .contraction = direct->found.contraction,
        .null_vectors = direct->found.null.nullity,
        .single_precision = LADDER[direct->level]->single,
    };
    if (knows_inertia(direct)) {
        ours.positive = K->negated ? F->negative : F->positive;
        ours.negative = K->negated ? F->positive : F->negative;
    }
    tcg_write_sized(info, &ours, sizeof ours);
}

void tricg_direct_free(tricg_direct *direct)
{
    if (direct) {
        discard_factor(direct);
        tcg_ordering_free(&direct->ordering);
        free(direct->scales);
        free(direct);
    }
}
