/* Each correction solves for the whitened residual, scaled to norm one. Most solves take one. More
 * of them give TriCG-DR its second stage, carry on after a breakdown, and win back what rounding
 * took. */
#include "iteration/iteration.h"

#include "deflation/subspace.h"
#include "deflation/tricg_dr.h"
#include "iteration/bound.h"
#include "krylov/cg.h"
#include "krylov/two_sided.h"
#include "krylov/vector.h"

enum { FAILURES_BEFORE_TWO_SIDED = 2 }; /* the one-sided form squares the condition number */

/* Beside a tiny N, g dwarfs the residual that it came from. CG is not asked for less than this part
 * of it, as that would only magnify its rounding. */
static const double ROUNDING_OF_G = 1e-14;

typedef struct shared_work {
    tcg_tricg_work two_sided;
    tcg_triplets triplets; /* for one-sided lanes */
} shared_work;

typedef struct lane_work {
    double *r, *dz;         /* whitened */
    double norm, norm_in_H; /* of r */
    double unit;            /* what r has been divided by */
    double least_target;
    int failures; /* when it last began */
    bool two_sided;
    bool owes;  /* TriCG-DR's best iterate is delivered first, and then the way to its last */
    bool in_cg; /* the correction is CG's, which may then go on to the next */
    tcg_cg cg;
} lane_work;

static int most_triplets(const tricg_request *request)
{
    return request->learner    ? request->learner->options.k
           : request->subspace ? request->subspace->info.triplets
                               : 0;
}

static void open_iteration(tcg_inverse *inverse, tcg_arena *arena, tcg_lane *const *lanes,
                           int count)
{
    const tricg_request *request = lanes[0]->request;
    const tcg_operator *op = &inverse->W->op;
    const tcg_split *split = inverse->W->split;
    inverse->name = TRICG_INVERSE_TRICG;
    inverse->method = request->learner                           ? "tricg-dr"
                      : request->subspace || !request->two_sided ? "d-tricg"
                                                                 : "tricg";
    inverse->weight = split->weight.kind;
    inverse->null = &split->null;
    inverse->trusted = !split->null.unsound;
    shared_work shared = {.two_sided = tcg_tricg_take(arena, op, most_triplets(request))};
    inverse->own = tcg_take_copy(arena, &shared, sizeof shared);
    for (int l = 0; l < count; l++) {
        lane_work L = {.two_sided = lanes[l]->request->two_sided};
        L.r = tcg_take_doubles(arena, inverse->K->order);
        L.dz = tcg_take_doubles(arena, inverse->K->order);
        L.cg = tcg_cg_take(arena, op, most_triplets(request));
        L.cg.problem = (tcg_schur){L.r, L.dz, tcg_take_doubles(arena, op->n)};
        L.cg.control = lanes[l]->control;
        lanes[l]->own = tcg_take_copy(arena, &L, sizeof L);
    }
}

static tcg_estimate estimate(const tcg_inverse *inverse, tcg_lane *lane)
{
    lane_work *L = lane->own;
    tcg_norms norms = tcg_whiten(inverse->W, lane->vector, L->r);
    L->norm = hypot(norms.long_side, norms.short_side);
    L->norm_in_H = isnan(norms.long_side + norms.short_block)
                       ? NAN
                       : hypot(norms.long_side, norms.short_block);
    tcg_estimate E = {.norm = L->norm_in_H};
    tcg_bound_error(inverse->W->split, norms, E.bound);
    return E;
}

static void divide_residual(const tcg_inverse *inverse, const lane_work *L)
{
    for (int i = 0; i < inverse->K->order; i++) {
        L->r[i] /= L->unit;
    }
}

/* Returns CG's target. r_b is solved for exactly, so a thorough correction goes by g alone. */
static double begin_one_sided(const tcg_operator *op, tcg_lane *lane)
{
    lane_work *L = lane->own;
    tcg_schur_begin(op, &L->cg.problem);
    double g = lane->refining ? tcg_norm(op, TCG_SHORT, L->cg.problem.g) : 0;
    L->least_target = isfinite(g) ? ROUNDING_OF_G * g : 0;
    double target = fmax(lane->reduction * (lane->measuring ? fmin(g, 1) : 1), L->least_target);
    lane->thorough = target <= TCG_THOROUGH * g && !lane->cut_short;
    return target;
}

static void learn(const tcg_operator *op, const tcg_tricg_work *work, tcg_lane *lane)
{
    lane_work *L = lane->own;
    tricg_learner *learner = lane->request->learner;
    const tcg_schur *problem = &L->cg.problem;
    if (learner->options.two_sided) {
        L->owes = tcg_tricg_dr(op, learner, L->r, L->r + op->m, lane->reduction, lane->control,
                               work->best, L->dz);
        return;
    }
    double target = begin_one_sided(op, lane);
    tcg_scale(op->n, -1, problem->g); /* (0, -g) is the residual once x = r_b */
    L->owes =
        tcg_tricg_dr(op, learner, NULL, problem->g, target, lane->control, work->best, work->g1);
    if (L->owes) {
        tcg_schur_solution(op, problem, work->best + op->m, work->best);
    }
    tcg_schur_solution(op, problem, work->g1 + op->m, L->dz);
}

/* The triplets that TriCG-DR has learnt, for its second stage and for corrections. */
static tcg_triplets learnt_triplets(const tcg_operator *op, tricg_learner *learner, bool two_sided)
{
    if (learner->phase == TCG_CYCLING && learner->process.size > learner->process.kept) {
        tcg_end_cycle(op, learner);
    }
    tcg_triplets S = tcg_learner_triplets(learner);
    if (two_sided && !S.U.vectors) {
        S.count = 0;
    } else if (!two_sided && learner->automatic) {
        tcg_range rest = learner->rest;
        for (int i = S.count; i < learner->process.kept; i++) {
            rest = tcg_range_with(rest, S.sigma[i]);
        }
        S.count = tcg_worth_deflating(learner, S.sigma, S.count, rest);
    }
    return S;
}

static tcg_triplets choose_triplets(const tcg_operator *op, const tricg_request *request,
                                    bool two_sided, double *scratch)
{
    tcg_triplets S = {0};
    if (request->learner) {
        return learnt_triplets(op, request->learner, two_sided);
    }
    if (request->subspace && !two_sided) {
        return tcg_subspace_one_sided(request->subspace);
    }
    if (request->subspace && !tcg_subspace_two_sided(op, request->subspace, scratch, &S)) {
        S.count = 0; /* no memory for U: slower, but as right */
    }
    return S;
}

/* While CG's own residual is still the true one, it goes on with all that it has found. */
static bool go_on(const tcg_inverse *inverse, tcg_lane *lane)
{
    lane_work *L = lane->own;
    tcg_cg *cg = &L->cg;
    double reached = sqrt(cg->smoothed);
    double target = 0.7 * lane->reduction * reached;
    if (!L->in_cg || lane->failures > 0 || lane->reduction <= TCG_THOROUGH || !isfinite(cg->dd) ||
        !(L->norm <= 2 * reached * L->unit && target > L->least_target)) {
        return false;
    }
    divide_residual(inverse, L);
    tcg_zero(inverse->W->op.n, cg->y);
    tcg_zero(inverse->W->op.n, L->dz + inverse->W->op.m);
    tcg_zero(((const shared_work *)inverse->own)->triplets.count, cg->galerkin);
    lane->control->unit = L->norm_in_H / L->norm * L->unit;
    tcg_cg_aim(cg, target);
    lane->cut_short = true;
    lane->done = cg->done;
    return true;
}

static void begin(const tcg_inverse *inverse, tcg_lane *lane)
{
    const tcg_operator *op = &inverse->W->op;
    const tricg_learner *learner = lane->request->learner;
    shared_work *shared = inverse->own;
    lane_work *L = lane->own;
    lane->thorough = lane->cut_short = false;
    if (L->owes) {
        L->owes = false;
        lane->cut_short = true;
        tcg_axpy(inverse->K->order, -1, shared->two_sided.best, L->dz);
        return;
    }
    if (go_on(inverse, lane)) {
        return;
    }
    L->unit = L->norm > 0 ? L->norm : 1;
    L->in_cg = false;
    if (lane->failures == FAILURES_BEFORE_TWO_SIDED && L->failures < lane->failures) {
        L->two_sided = op->shift > 0;
    }
    L->failures = lane->failures;
    divide_residual(inverse, L);
    lane->done = true;
    if (learner && learner->phase == TCG_UNSEEDED) {
        lane->cut_short = true;
        learn(op, &shared->two_sided, lane);
        return;
    }
    tcg_triplets S = choose_triplets(op, lane->request, L->two_sided, shared->two_sided.h);
    tricg_progress *progress = &lane->control->progress;
    progress->triplets = S.count > progress->triplets ? S.count : progress->triplets;
    if (L->two_sided) {
        L->two_sided =
            tcg_tricg(op, &S, L->r, lane->reduction, lane->control, &shared->two_sided, L->dz);
        lane->cut_short = !L->two_sided;
        lane->thorough = lane->measuring && !lane->cut_short;
    } else {
        shared->triplets = S;
        L->in_cg = true;
        L->cg.target = begin_one_sided(op, lane);
        tcg_cg_start(op, &S, &L->cg);
        lane->done = L->cg.done;
    }
}

static void advance(const tcg_inverse *inverse, tcg_lane *const *lanes, int count)
{
    tcg_cg *running[TCG_MAX_LANES] = {0};
    for (int l = 0; l < count; l++) {
        running[l] = &((lane_work *)lanes[l]->own)->cg;
    }
    tcg_cg_run(&inverse->W->op, &((const shared_work *)inverse->own)->triplets, running, count);
    for (int l = 0; l < count; l++) {
        lanes[l]->done = running[l]->done;
    }
}

static void deliver(const tcg_inverse *inverse, tcg_lane *lane)
{
    const shared_work *shared = inverse->own;
    lane_work *L = lane->own;
    if (L->in_cg) {
        tcg_cg_solution(&inverse->W->op, &shared->triplets, &L->cg, L->dz);
    }
    lane->thorough &= !lane->control->stopped && (!L->in_cg || isfinite(L->cg.dd));
    tcg_unwhiten(inverse->W, L->unit, L->owes ? shared->two_sided.best : L->dz, lane->vector);
}

const tcg_inverse_kind TCG_ITERATION_INVERSE = {open_iteration, estimate, begin, advance, deliver};
