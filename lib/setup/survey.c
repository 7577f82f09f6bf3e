/* What CG on S w = S v shows of a weight, for a random v: how fast it converges, where the spectrum
 * ends, and the null vectors, which are all that v - w keeps. */
#include "base/error.h"
#include "base/random.h"
#include "krylov/cg.h"
#include "krylov/vector.h"
#include "setup/setup.h"
#include "split/whitened.h"

#include <lapacke.h>
#include <stdlib.h>

enum { TRIAL_STEPS = 24, MOST_STEPS = 400 };

static const double DIGITS = 1e-8;                 /* that a trial stands for */
static const double MISSED = 1e-4;                 /* the chance of overlooking a null vector */
static const double STALLED = 1e-5;                /* |S u| / |u|, over the largest eigenvalue */
static const double NULL_VALUE = 16 * DBL_EPSILON; /* v'S v / v'D v */

/* A definite N that is below this part of D throughout leaves K as singular as a zero one would. */
static const double ALL_BUT_ZERO = 1e-14;

typedef struct tcg_trial {
    tcg_whitened W;
    tcg_cg cg;
    tcg_control control;
    uint64_t random;
    double *v, *u, *plain, *scratch;
    int steps;
    double diagonal[MOST_STEPS + 1], off_diagonal[MOST_STEPS]; /* of Lanczos's matrix */
} survey;

static void lay_out(survey *S, tcg_arena *arena, const tcg_split *split)
{
    tcg_whitened_take(&S->W, arena, split, NULL, 1);
    S->cg = tcg_cg_take(arena, &S->W.op, 0);
    S->cg.control = &S->control;
    double **vectors[] = {&S->cg.problem.g, &S->v, &S->u, &S->plain, &S->scratch};
    for (size_t i = 0; i < sizeof vectors / sizeof *vectors; i++) {
        *vectors[i] = tcg_take_doubles(arena, S->W.op.n);
    }
}

static tricg_code survey_begin(survey **made, const tcg_split *split, tricg_error *error)
{
    survey S = {.control.max_iterations = INT64_MAX,
                .random = tcg_seed(split->K->products.rank, 2)};
    tcg_arena arena = {0};
    tcg_take(&arena, 1, sizeof S);
    lay_out(&S, &arena, split);
    if (!tcg_arena_allocate(&arena)) {
        return tcg_no_memory(error, "trying the weight");
    }
    *made = tcg_take(&arena, 1, sizeof S);
    **made = S;
    lay_out(*made, &arena, split);
    return TRICG_OK;
}

static double root_of(const tcg_split *split, int j)
{
    return split->K->gauge->root[tcg_short_row(split, j)];
}

/* S->plain = root^power times random numbers, or ones. */
static void draw(survey *S, int power, bool random)
{
    const tcg_split *split = S->W.split;
    for (int j = 0; j < S->W.op.n; j++) {
        double value = random ? tcg_uniform(&S->random) : 1;
        S->plain[j] = tcg_is_fixed(split->K, tcg_short_row(split, j))
                          ? 0
                          : value * pow(root_of(split, j), power);
    }
}

/* Takes the null vectors found so far out of x, and scales it to norm one unless nothing is left.
 */
static bool normalize(const survey *S, double *x)
{
    const tcg_operator *op = &S->W.op;
    const tcg_weight *weight = &S->W.split->weight;
    double h[TCG_MOST_NULL_VECTORS + 1];
    double before = tcg_norm(op, TCG_SHORT, x);
    double left =
        tcg_orthogonalize(op, &(tcg_basis){op->n, op->n > 0 ? op->n : 1, weight->null, TCG_SHORT},
                          weight->nullity, x, h);
    bool any = left > 1e-12 * before && isfinite(left);
    tcg_scale(op->n, any ? 1 / left : 0, x);
    return any;
}

/* A whitened residual is a step of inverse iteration, so v also shows how far W falls below D. */
static bool draw_afresh(survey *S)
{
    draw(S, 1, true);
    tcg_whiten_short(&S->W, S->plain, S->v);
    return normalize(S, S->v);
}

/* g = S v; returns v'S v. */
static double multiply(survey *S, double *v)
{
    const tcg_operator *op = &S->W.op;
    double square;
    op->apply_gram(op->context, 1, &v, &S->cg.problem.g, &square);
    tcg_axpy(op->n, op->shift, v, S->cg.problem.g);
    return tcg_total(op, square) + op->shift;
}

/* v'D v, for a whitened v. Leaves root times v in S->plain. */
static double scaled_square(const survey *S, const double *v)
{
    const tcg_operator *op = &S->W.op;
    tcg_unwhiten_solution(&S->W, v, S->plain);
    for (int j = 0; j < op->n; j++) {
        S->plain[j] *= root_of(S->W.split, j);
    }
    return pow(tcg_root_of_dot(S->W.split->K, op->n, S->plain, S->plain), 2);
}

static void start(survey *S)
{
    S->steps = 0;
    S->diagonal[0] = 0;
    tcg_cg_start(&S->W.op, &(tcg_triplets){0}, &S->cg);
}

/* False if there was no step to take. */
static bool step(survey *S)
{
    tcg_cg *cg = &S->cg;
    double before = cg->rr;
    if (S->steps == MOST_STEPS || !(before > 0)) {
        return false;
    }
    tcg_cg_step(&S->W.op, &(tcg_triplets){0}, &cg, 1);
    if (!isfinite(cg->dd)) {
        return false;
    }
    double b = cg->rr / before;
    S->diagonal[S->steps] += 1 / cg->step;
    S->off_diagonal[S->steps] = sqrt(b) / cg->step;
    S->diagonal[++S->steps] = b / cg->step;
    return true;
}

/* The second half of the trial gives the rate, since outliers flatter or slow the first. */
tricg_code tcg_try_weight(const tcg_split *split, double *steps, tcg_trial **kept,
                          tricg_error *error)
{
    survey *S = NULL;
    tricg_code code = survey_begin(&S, split, error);
    if (!S) {
        return code;
    }
    bool begins_survey = split->weight.kind == TRICG_WEIGHT_DIAGONAL;
    if (begins_survey) {
        draw_afresh(S);
    } else {
        draw(S, -1, true);
        tcg_whiten_solution(&S->W, S->plain, S->scratch, S->v);
        normalize(S, S->v);
    }
    multiply(S, S->v);
    start(S);
    double goal = DIGITS * DIGITS * S->cg.rr;
    double halfway = S->cg.rr;
    while (S->steps < TRIAL_STEPS && S->cg.smoothed > goal && step(S)) {
        halfway = 2 * S->steps == TRIAL_STEPS ? S->cg.smoothed : halfway;
    }
    double rate = log(halfway / S->cg.smoothed) / (0.5 * TRIAL_STEPS);
    *steps = S->cg.smoothed <= goal ? S->steps : S->steps + log(S->cg.smoothed / goal) / rate;
    *steps = isfinite(goal) && *steps >= 0 ? *steps : INFINITY;
    if (kept && begins_survey && S->steps > 0 && isfinite(S->cg.dd)) {
        *kept = S;
    } else {
        free(S);
    }
    return TRICG_OK;
}

/* u = v - w; returns its norm. */
static double form_remainder(const survey *S)
{
    for (int j = 0; j < S->W.op.n; j++) {
        S->u[j] = S->v[j] - S->cg.y[j] - S->cg.lag[j];
    }
    return tcg_norm(&S->W.op, TCG_SHORT, S->u);
}

/* Returns whether u has become too small to hold a null vector. It goes on from any steps taken. */
static bool resolve(survey *S)
{
    if (S->steps == 0) {
        multiply(S, S->v);
        start(S);
    }
    double small = MISSED / sqrt((double)S->W.split->short_total);
    double left = form_remainder(S);
    while (left > small && (S->steps == 0 || sqrt(S->cg.rr) > STALLED * S->cg.stiffest * left) &&
           step(S)) {
        left = form_remainder(S);
    }
    return left <= small;
}

static void note_spectrum(survey *S, tcg_weight *weight)
{
    if (S->steps > 0) {
        double typical = S->diagonal[0];
        LAPACKE_dsterf_work(S->steps, S->diagonal, S->off_diagonal);
        weight->typical = weight->nullity > 0 ? weight->typical : typical;
        weight->least = S->diagonal[0];
        weight->largest =
            fmax(weight->nullity > 0 ? weight->largest : 0, S->diagonal[S->steps - 1]);
    }
}

/* With u taken for a null vector the operator is definite, and maps the true one to a multiple of
 * u. Keeps that if it is null to rounding, and otherwise notes its eigenvalue. */
static bool adopt(survey *S, tcg_weight *weight)
{
    const tcg_operator *op = &S->W.op;
    if (!normalize(S, S->u)) {
        return false;
    }
    double *slot = weight->null + (ptrdiff_t)weight->nullity * op->n;
    multiply(S, S->u);
    tcg_copy(op->n, S->u, slot);
    weight->nullity++;
    start(S);
    while (sqrt(S->cg.smoothed) > 4 * DBL_EPSILON * weight->largest && step(S)) {
    }
    weight->nullity--;
    tcg_axpy(op->n, -1, S->cg.y, S->u);
    bool any = normalize(S, S->u);
    double value = any ? multiply(S, S->u) : INFINITY;
    double scaled = value / scaled_square(S, S->u);
    if (!(scaled <= NULL_VALUE)) {
        weight->least = fmin(weight->least, value);
        weight->least_scaled = fmin(weight->least_scaled, scaled);
        return false;
    }
    tcg_copy(op->n, S->u, slot);
    weight->nullity++;
    return true;
}

/* Neither chance nor a poor weight may hide the usual null vector. */
static bool adopt_constant(survey *S, tcg_weight *weight)
{
    draw(S, 0, false);
    tcg_whiten_solution(&S->W, S->plain, S->scratch, S->u);
    return normalize(S, S->u) && multiply(S, S->u) <= STALLED * STALLED * weight->largest &&
           adopt(S, weight);
}

/* The least eigenvalue of (W, D) apart from the null vectors, by inverse iteration from v. */
static double least_of_weight(survey *S)
{
    const tcg_split *split = S->W.split;
    double largest = scaled_square(S, S->v);
    for (int step = 0; step < 2 && split->weight.kind != TRICG_WEIGHT_DIAGONAL; step++) {
        for (int j = 0; j < S->W.op.n; j++) {
            S->plain[j] *= tcg_is_fixed(split->K, tcg_short_row(split, j)) ? 0 : root_of(split, j);
        }
        tcg_whiten_short(&S->W, S->plain, S->scratch);
        largest = fmax(largest, normalize(S, S->scratch) ? scaled_square(S, S->scratch) : 0);
    }
    return 1 / largest;
}

static void explore(survey *S, tcg_weight *weight)
{
    weight->least = weight->typical = weight->largest = 1;
    for (bool found = true; found && !weight->more_null; S->steps = 0) {
        bool resolved = (S->steps == 0 && !draw_afresh(S)) || resolve(S);
        note_spectrum(S, weight);
        weight->least_scaled = fmin(1, weight->least * least_of_weight(S));
        weight->more_null = !resolved && weight->nullity == TCG_MOST_NULL_VECTORS;
        found = (!resolved && !weight->more_null && adopt(S, weight)) ||
                (weight->nullity == 0 && adopt_constant(S, weight));
    }
}

tricg_code tcg_survey(tcg_split *split, tcg_trial *trial, tricg_error *error)
{
    if (tcg_is_own_weight(split) &&
        !(split->K->gauge->most_share[tcg_short_block(split)] < ALL_BUT_ZERO)) {
        return TRICG_OK;
    }
    tcg_weight *weight = &split->weight;
    weight->null =
        tcg_alloc((size_t)tcg_short_order(split) * TCG_MOST_NULL_VECTORS, sizeof(double));
    survey *own = NULL;
    survey *S = weight->kind == TRICG_WEIGHT_DIAGONAL ? trial : NULL;
    if (!weight->null || (!S && survey_begin(&own, split, NULL) != TRICG_OK)) {
        return tcg_no_memory(error, "null vectors");
    }
    explore(S ? S : own, weight);
    free(own);
    if (weight->more_null && tcg_is_own_weight(split)) { /* N is definite, so it holds them all */
        weight->more_null = false;
        weight->nullity = 0;
    }
    weight->least = fmax(weight->least, DBL_EPSILON * weight->largest);
    weight->least_scaled = fmax(weight->least_scaled, DBL_EPSILON);
    if (!(weight->least > 0 && isfinite(weight->largest) && weight->typical > 0)) {
        weight->nullity = 0;
        return tcg_is_own_weight(split) ? TRICG_OK
                                        : tcg_fail(error, TRICG_NOT_FINITE,
                                                   "K overflows when it is scaled by the weight");
    }
    weight->surveyed = true;
    double *all = weight->null;
    bool kept = tcg_copy_array(&weight->null, all, (size_t)weight->nullity * tcg_short_order(split),
                               sizeof *all);
    free(all);
    return kept ? tcg_unwhiten_null_vectors(split, error) : tcg_no_memory(error, "null vectors");
}
