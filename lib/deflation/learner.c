/* Sizing a learner, and its lifetime. */
#include "deflation/learner.h"

#include "base/error.h"
#include "system/system.h"

#include <stdlib.h>

enum {
    DEFAULT_K = 100,
    SMALLEST_CYCLE = 20,           /* steps between restarts, unless the caller sets p */
    LARGEST_P = 2 * TCG_LARGEST_K, /* a restart takes O(p^3) and cannot be interrupted */
    AUTOMATIC_CYCLES = 10,         /* for triplets that are only a means to solve faster */
    REQUESTED_CYCLES = 100         /* for a number of them that the caller asked for */
};

static int at_most(int value, int limit)
{
    return value < limit ? value : limit;
}

static int most_triplets(const tricg_system *system)
{
    return system->split.short_total < INT32_MAX ? (int)system->split.short_total : INT32_MAX;
}

static tricg_code check_options(const tricg_learner_options *options, int n, tricg_error *error)
{
    if (options->k < 0 || options->p < 0 || options->max_cycles < 0 ||
        !(options->tolerance >= 0 && isfinite(options->tolerance))) {
        return tcg_fail(error, TRICG_INVALID,
                        "k, p, the cycle limit and the triplet tolerance must not be negative");
    }
    if (options->p > 0 && options->p < n && options->p <= (options->k ? options->k : 1)) {
        return tcg_fail(error, TRICG_INVALID,
                        "a basis of p = %d vectors is too small to hold %d "
                        "triplets and go on",
                        options->p, options->k ? options->k : 1);
    }
    if (at_most(options->p, n) > LARGEST_P || at_most(options->k, n) > LARGEST_P / 2) {
        return tcg_fail(error, TRICG_INVALID, "k is limited to %d and p to %d", LARGEST_P / 2,
                        LARGEST_P);
    }
    return TRICG_OK;
}

/* Fills in k and p from `given`, and from the k that we would like. */
static void choose_sizes(tricg_learner_options *chosen, const tricg_learner_options *given, int k,
                         int n)
{
    k = at_most(given->k ? given->k : given->p ? (given->p + 1) / 2 : k, n);
    int p = given->p ? given->p : k + (k > SMALLEST_CYCLE ? k : SMALLEST_CYCLE);
    chosen->k = k;
    chosen->p = at_most(p, n);

    /* A basis of the whole shorter side exhausts it, which only the one-sided process survives. */
    chosen->two_sided = given->two_sided && chosen->p < n;
}

static void lay_out(tricg_learner *learner, tcg_arena *arena)
{
    const tricg_learner_options *options = &learner->options;
    const tcg_csr *B = &learner->system->split.B;
    learner->process = tcg_gssy_take(arena, B->rows, B->cols, options->p, options->two_sided);
    learner->ritz = tcg_ritz_take(arena, options->p, options->k, learner->system->K->parts);
    learner->error = tcg_take_doubles(arena, options->k);
    learner->pivot = tcg_take(arena, options->p, sizeof *learner->pivot);
    learner->xi = tcg_take(arena, options->p, sizeof *learner->xi);
    learner->bytes = arena->used;
}

size_t tricg_learner_subspace_bytes(const tricg_learner *learner)
{
    const tcg_csr *B = &learner->system->split.B;
    size_t length = (size_t)B->cols + (learner->options.two_sided ? B->rows : 0);
    return learner->options.k * length * sizeof(double);
}

static tricg_code size_to_fit(tricg_learner *learner, const tricg_learner_options *given,
                              tricg_error *error)
{
    for (int k = DEFAULT_K;; k = k * 3 / 4) {
        choose_sizes(&learner->options, given, k, most_triplets(learner->system));
        lay_out(learner, &(tcg_arena){0});
        size_t needed = learner->bytes + tricg_learner_subspace_bytes(learner);
        if (given->memory_limit == 0 || needed <= given->memory_limit) {
            return TRICG_OK;
        }
        if (given->k || given->p || k == 1) {
            return tcg_fail(error, TRICG_NO_MEMORY,
                            "learning with k = %d and p = %d needs %zu bytes, but only %zu are "
                            "available",
                            learner->options.k, learner->options.p, needed, given->memory_limit);
        }
    }
}

tricg_code tricg_learner_create(tricg_learner **learner, const tricg_system *system,
                                const tricg_learner_options *options, tricg_error *error)
{
    *learner = NULL;
    tricg_learner_options given;
    tricg_code code = tcg_read_sized(&given, sizeof given, options, "the options", error);
    code = code ? code : tcg_system_check_iteration(system, given.two_sided, error);
    code = code ? code : check_options(&given, most_triplets(system), error);
    tricg_learner plan = {.system = system, .options = given, .automatic = given.k == 0};
    code = code ? code : size_to_fit(&plan, &given, error);
    if (code != TRICG_OK) {
        return code;
    }
    plan.floor = INFINITY;
    plan.rest = TCG_NO_RANGE;
    plan.both_ends = system->split.weight.kind != TRICG_WEIGHT_N;
    plan.thrifty = plan.automatic && !given.p && !given.max_cycles &&
                   plan.options.p < system->split.short_total;
    if (given.max_cycles == 0) {
        plan.options.max_cycles = plan.automatic ? AUTOMATIC_CYCLES : REQUESTED_CYCLES;
    }
    plan.phase = plan.options.p > 0 ? TCG_UNSEEDED : TCG_FINISHED;

    tcg_arena arena = {.used = plan.bytes};
    tricg_learner *made = tcg_alloc(1, sizeof *made);
    if (!made || !tcg_arena_allocate(&arena)) {
        free(made);
        return tcg_no_memory(error, "the basis of the subspace");
    }
    *made = plan;
    made->block = arena.base;
    lay_out(made, &arena);
    *learner = made;
    return TRICG_OK;
}

bool tricg_learner_finished(const tricg_learner *learner)
{
    return learner->phase == TCG_FINISHED;
}

size_t tricg_learner_bytes(const tricg_learner *learner)
{
    return learner->bytes;
}

void tricg_learner_free(tricg_learner *learner)
{
    if (learner) {
        free(learner->block);
        free(learner);
    }
}
