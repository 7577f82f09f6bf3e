/* Which method each round of a job runs. */
#include "deflation/subspace.h"
#include "deflation/tricg_dr.h"
#include "krylov/vector.h"
#include "solve/history.h"
#include "solve/job.h"

/* Scales r to norm one, and returns the residual that the round should aim for in those units. */
static double normalize(const tcg_shared *shared, tcg_job *job)
{
    const tcg_verdict *V = &job->now.verdict;
    int size = shared->W.op.m + shared->W.op.n;
    if (V->norm > 1e-300) {
        tcg_scale(size, 1 / V->norm, job->now.r);
    } else {
        for (int i = 0; i < size; i++) {
            job->now.r[i] /= V->norm;
        }
    }
    job->control.unit = V->left;
    if (job->failures == 0) {
        return V->reduction;
    }
    /* The weight may have made so much of one part of r that the last round stopped at that. */
    return fmin(0.5, fmax(V->reduction, 1e-3)) * fmax(fmin(V->left / V->norm, 1), 1e-6);
}

/* Begins the one-sided problem, and returns the target for it. Beside a tiny N, g dwarfs the
 * residual that it came from, and to solve for its rounding would only magnify that. */
static double begin_one_sided(const tcg_operator *op, const tcg_job *job, double target)
{
    tcg_schur_begin(op, &job->cg.problem);
    double rounding = job->goal.level > 0 ? 1e-14 * tcg_norm(op, TCG_SHORT, job->cg.problem.g) : 0;
    return rounding > target && isfinite(rounding) ? rounding : target;
}

static void end_round(const tcg_shared *shared, tcg_job *job, const double *dz,
                      const tcg_iterate *candidate, bool cut_short)
{
    const tcg_operator *op = &shared->W.op;
    tcg_axpy(op->n, job->now.verdict.norm / job->whole_unit, dz + op->m, job->whole_y);
    tcg_job_accept(shared, job, candidate, cut_short);
}

static void take_correction(const tcg_shared *shared, tcg_job *job, bool cut_short)
{
    tcg_iterate next = tcg_job_try(shared, job, job->dz);
    end_round(shared, job, job->dz, &next, cut_short);
}

static void learning_round(tcg_shared *shared, tcg_job *job, double target)
{
    const tcg_operator *op = &shared->W.op;
    tricg_learner *learner = job->request.learner;
    const double *r = job->now.r;
    double *best = shared->two_sided.best;
    bool earlier_is_better;
    if (learner->options.two_sided) {
        earlier_is_better =
            tcg_tricg_dr(op, learner, r, r + op->m, target, &job->control, best, job->dz);
    } else {
        const tcg_schur *problem = &job->cg.problem;
        double *z = shared->two_sided.g1;
        target = begin_one_sided(op, job, target);
        tcg_scale(op->n, -1, problem->g); /* (0, -g) is the residual once x = r_b */
        earlier_is_better =
            tcg_tricg_dr(op, learner, NULL, problem->g, target, &job->control, best, z);
        if (earlier_is_better) {
            tcg_schur_solution(op, problem, best + op->m, best);
        }
        tcg_schur_solution(op, problem, z + op->m, job->dz);
    }
    if (earlier_is_better) {
        tcg_job_try(shared, job, best);
    }
    take_correction(shared, job, true);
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

static tcg_triplets choose_triplets(const tcg_shared *shared, const tcg_job *job)
{
    const tricg_request *request = &job->request;
    tcg_triplets S = {0};
    if (request->learner) {
        return learnt_triplets(&shared->W.op, request->learner, job->two_sided);
    }
    if (request->subspace && !job->two_sided) {
        return tcg_subspace_one_sided(request->subspace);
    }
    if (request->subspace &&
        !tcg_subspace_two_sided(&shared->W.op, request->subspace, shared->two_sided.h, &S)) {
        S.count = 0; /* no memory for U: slower, but as right */
    }
    return S;
}

static void start_one_sided(const tcg_shared *shared, tcg_job *job, double target)
{
    const tcg_operator *op = &shared->W.op;
    tricg_history *history = job->request.history;
    tcg_cg *cg = &job->cg;
    cg->target = begin_one_sided(op, job, target);
    if (job->rounds == 0 && history && history->count > 0) {
        tcg_history_start(op, history, cg->problem.g, cg->y);
        tcg_schur_absorb(op, &cg->problem, cg->y, cg->s);
        job->recalled = true;
    }
    tcg_cg_start(op, &shared->triplets, cg);
}

bool tcg_job_advance(tcg_shared *shared, tcg_job *job)
{
    while (!tcg_job_has_ended(job)) {
        if (job->request.direct) {
            if (tcg_begin_direct_round(shared, job)) {
                return true;
            }
            continue;
        }
        double target = normalize(shared, job);
        const tricg_learner *learner = job->request.learner;
        if (learner && learner->phase == TCG_UNSEEDED) {
            learning_round(shared, job, target);
            continue;
        }
        tcg_triplets S = choose_triplets(shared, job);
        if (S.count > job->control.progress.triplets) {
            job->control.progress.triplets = S.count;
        }
        if (!job->two_sided) {
            shared->triplets = S;
            start_one_sided(shared, job, target);
            return true;
        }
        job->two_sided = tcg_tricg(&shared->W.op, &S, job->now.r, target, &job->control,
                                   &shared->two_sided, job->dz);
        take_correction(shared, job, !job->two_sided);
    }
    return false;
}

/* If a test asks for more than was aimed at, and CG's own residual is still the true one, it goes
 * on with all that it has found. */
bool tcg_job_resume(tcg_shared *shared, tcg_job *job)
{
    if (job->request.direct) {
        tcg_end_direct_round(shared, job);
        return tcg_job_advance(shared, job);
    }
    tcg_cg *cg = &job->cg;
    double *dz = shared->two_sided.g1;
    tcg_cg_solution(&shared->W.op, &shared->triplets, cg, dz);
    tcg_iterate next = tcg_job_try(shared, job, dz);
    double reached = sqrt(cg->smoothed);
    bool broken = !isfinite(cg->dd);
    if (!tcg_job_has_ended(job) && !broken && !next.verdict.rounded && reached > 0 &&
        next.verdict.norm <= 2 * reached * job->now.verdict.norm && next.verdict.norm > 0 &&
        job->failures == 0) {
        tcg_cg_aim(cg, 0.7 * next.verdict.reduction * reached);
        return true;
    }
    job->flat = job->flat || broken;
    end_round(shared, job, dz, &next, false);
    return tcg_job_advance(shared, job);
}
