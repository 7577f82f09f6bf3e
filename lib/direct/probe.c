#include "direct/probe.h"

#include "base/memory.h"
#include "base/random.h"
#include "krylov/vector.h"
#include "matrix/residual.h"

#include <float.h>
#include <stdlib.h>

enum { MOST_STEPS = 50, PATIENCE = 6 }; /* in all, and without a new low */

/* The entries of e are near one, so this is also the chance of overlooking a survivor. */
static const double VANISHED = 1e-6;

static const double SLOW = 0.1; /* a contraction that is worth setting a direction aside */
static const double BRISK = 0.02;
static const double NEARLY_NULL = 1e-6; /* |K v|, for any such direction */

/* Two steps of inverse iteration can fall short of the norm by a small factor. */
static const double NORM_MARGIN = 8;

typedef struct probe {
    const tcg_factor *F;
    const tcg_matrix *K;
    const tcg_team *team;
    tcg_findings *found;
    uint64_t random;
    double *e, *d, *scratch;
} probe;

typedef enum fate { VANISHES, SURVIVES, PERSISTS } fate;

static void draw(probe *P)
{
    for (int i = 0; i < P->K->order; i++) {
        P->e[i] = tcg_is_fixed(P->K, i) ? 0 : tcg_uniform(&P->random) / P->K->gauge->root[i];
    }
    tcg_null_remove(P->K, &P->found->null, false, P->e);
}

static double size_of(const probe *P, const double *v)
{
    return tcg_norm_times(P->K, P->K->gauge->root, v, P->scratch);
}

/* d = F d, with or without the steps along vectors that are held. */
static void apply(const probe *P, bool with_steps)
{
    const tcg_null *null = &P->found->null;
    double parts[TCG_MOST_NULL_VECTORS];
    tcg_null_split(P->K, null, P->d, parts);
    P->F->rung->solve(P->F, P->team, 1, &P->d, P->scratch);
    if (with_steps) {
        tcg_null_complete(P->K, null, parts, NULL, NULL, P->d);
    } else {
        tcg_null_remove(P->K, null, true, P->d);
    }
}

/* The size of the part of d that is not along e. Overwrites d. */
static double turn_of(const probe *P, double size)
{
    const double *root = P->K->gauge->root;
    double along = 0;
    for (int i = 0; i < P->K->order; i++) {
        along += (root[i] * P->d[i] / size) * (root[i] * P->e[i] / size);
    }
    tcg_axpy(P->K->order, -along, P->e, P->d);
    return size_of(P, P->d) / size;
}

/* A survivor is left in e, once the rest has died away and it has stopped turning. */
static fate refine(probe *P, bool looks_for_survivor)
{
    double first = size_of(P, P->e);
    double size = first;
    double least = first;
    double turn = INFINITY;
    for (int step = 1, idle = 0; step <= MOST_STEPS && idle < PATIENCE && isfinite(size); step++) {
        tcg_residual(P->K, P->team, NULL, (tcg_doubled){.z = P->e}, P->d, NULL, NULL);
        bool nearly_null = tcg_image_of(P->K, P->d, P->scratch) <= NEARLY_NULL * size;
        apply(P, true);
        tcg_axpy(P->K->order, 1, P->d, P->e);
        double before = size;
        size = size_of(P, P->e);
        if (size <= VANISHED) {
            P->found->contraction = first > 0 ? pow(size / first, 1.0 / step) : 0;
            return VANISHES;
        }
        double turn_before = turn;
        turn = turn_of(P, size);
        bool settled = turn <= 4 * DBL_EPSILON || turn > 0.5 * turn_before;
        if (looks_for_survivor && step > 1 && size > SLOW * before && nearly_null && settled) {
            return SURVIVES;
        }
        bool sluggish = step > 1 && size > SLOW * before && turn > SLOW * turn_before;
        if (P->F->rung->single && sluggish && !nearly_null) {
            break;
        }
        idle = size < 0.7 * least || turn < 0.5 * turn_before ? 0 : idle + 1;
        least = fmin(least, size);
    }
    return PERSISTS;
}

/* Leaves in e the direction that F magnifies the most, and returns by how much. What refinement has
 * left in e is rich in that already. */
static double iterate_inversely(probe *P)
{
    const double *root = P->K->gauge->root;
    double left = size_of(P, P->e);
    tcg_copy(P->K->order, P->e, P->d);
    draw(P);
    tcg_axpy(P->K->order, left > 1e-100 ? size_of(P, P->e) / left : 0, P->d, P->e);
    double size = size_of(P, P->e);
    for (int step = 0; step < 2 && size > 0; step++) {
        for (int i = 0; i < P->K->order; i++) {
            P->d[i] = P->F->rows[i] < 0 ? -root[i] : root[i];
            P->d[i] *= root[i] * P->e[i] / size;
        }
        apply(P, false);
        tcg_copy(P->K->order, P->d, P->e);
        size = size_of(P, P->e);
    }
    return size;
}

/* Rounding in the factor can happen to be like the rounding that holds a null vector. Then that
 * does not survive, but stands out in the inverse's norm. */
static bool has_missed_null_vector(probe *P)
{
    P->found->inverse_norm = INFINITY;
    if (!P->K->census.symmetric) { /* that would take solves with its transpose too */
        return false;
    }
    double norm = iterate_inversely(P);
    P->found->inverse_norm = norm >= 0 ? NORM_MARGIN * norm : INFINITY;
    if (!(norm * DBL_EPSILON > 1e-3 &&
          tcg_null_normalize(P->K, &P->found->null, P->e, P->scratch))) {
        return false;
    }
    tcg_hold hold = tcg_hold_of(P->K, P->e, P->scratch);
    return hold.kind == TCG_NULL && hold.resolved;
}

/* With no room for the survivor in e, the factor will do if that is null, or if it is only slow. */
static bool will_do_as_it_is(probe *P)
{
    tcg_null *null = &P->found->null;
    tcg_hold hold = tcg_hold_of(P->K, P->e, P->scratch);
    P->found->inverse_norm = INFINITY;
    if (hold.kind == TCG_NULL) {
        null->more = true;
        null->primal |= hold.primal;
        return null->nullity == null->count;
    }
    draw(P);
    return refine(P, false) == VANISHES;
}

/* Single precision is not trusted beyond a few weak multipliers. And where both blocks are next to
 * zero, raised pivots can hide what holds a vector. */
static bool needs_higher_rung(const probe *P)
{
    const tcg_null *null = &P->found->null;
    bool single = P->F->rung->single;
    bool needs = single && null->count == TCG_MOST_NULL_VECTORS;
    for (const tcg_hold *hold = null->hold; hold < null->hold + null->count; hold++) {
        bool hidden = hold->kind == TCG_NULL && !hold->cancels && P->F->raised_pivots > 0;
        needs |= hold->primal && (single || hidden);
    }
    return needs;
}

static bool run(probe *P)
{
    tcg_findings *found = P->found;
    tcg_null *null = &found->null;
    while (!null->unsound && !needs_higher_rung(P)) {
        draw(P);
        fate outcome = refine(P, true);
        if (outcome == VANISHES && !has_missed_null_vector(P)) {
            found->trusted = !P->F->rung->single || found->contraction < BRISK;
            break;
        }
        if (outcome == PERSISTS || !tcg_null_normalize(P->K, null, P->e, P->scratch)) {
            break;
        }
        if (null->count == TCG_MOST_NULL_VECTORS) {
            found->trusted = will_do_as_it_is(P);
            break;
        }
        if (!tcg_null_add(P->K, null, P->e)) {
            return false;
        }
        tcg_null_classify(P->K, null, P->scratch);
    }
    return true;
}

bool tcg_probe(const tcg_factor *F, const tcg_team *team, tcg_findings *found)
{
    const tcg_matrix *K = F->ordering->K;
    size_t order = K->order;
    probe P = {F,
               K,
               team,
               found,
               tcg_seed(0, 3),
               .e = tcg_alloc((2 + TCG_NULL_SCRATCH) * order + F->scratch[0], sizeof(double))};
    *found = (tcg_findings){.contraction = SLOW};
    if (!P.e) {
        return false;
    }
    P.d = P.e + order;
    P.scratch = P.d + order;
    bool ok = run(&P);
    free(P.e);
    if (!found->trusted) { /* what was set aside may be anything */
        free(found->null.vectors);
        *found = (tcg_findings){false, 1, INFINITY, {0}};
    }
    return ok;
}
