/* Which method each round of a job runs. */
#include "deflation/subspace.h"
#include "deflation/tricg_dr.h"
#include "direct/direct.h"
#include "krylov/vector.h"
#include "solve/history.h"
#include "solve/job.h"

/* Scales r to norm one, and returns the residual that the round should aim for in those units. */
static double normalize(const tcg_shared *shared, tcg_job *job)
{
    int size = shared->W.op.m + shared->W.op.n;
    if (job->norm > 1e-300) {
        tcg_scale(size, 1 / job->norm, job->r);
    } else {
        for (int i = 0; i < size; i++) {
            job->r[i] /= job->norm;
        }
    }
    job->control.unit = job->norm;

    /* Leave room for rounding, and do not chase digits that earlier rounds could not hold. */
    double aim = fmax(0.98 * job->tolerance, DBL_EPSILON / 16 * job->f_norm) / job->norm;
    return job->failures > 0 ? fmin(0.5, fmax(aim, 1e-3)) : fmax(aim, 1e-15);
}

static void learning_round(tcg_shared *shared, tcg_job *job, double target)
{
    const tcg_operator *op = &shared->W.op;
    tricg_learner *learner = job->request.learner;
    double *best = shared->two_sided.best;
    bool earlier_is_better;
    if (learner->options.two_sided) {
        earlier_is_better =
            tcg_tricg_dr(op, learner, job->r, job->r + op->m, target, &job->control, best, job->dz);
    } else {
        const tcg_schur *problem = &job->cg.problem;
        double *z = shared->two_sided.g1;
        tcg_schur_begin(op, problem);
        tcg_scale(op->n, -1, problem->g); /* (0, -g) is the residual once x = r_b */
        earlier_is_better =
            tcg_tricg_dr(op, learner, NULL, problem->g, target, &job->control, best, z);
        tcg_schur_end(op, problem, z + op->m);
        if (earlier_is_better) {
            op->apply(op->context, best + op->m, best);
            tcg_subtract_from(op->m, job->r, best);
        }
    }
    if (earlier_is_better) {
        tcg_job_consider(shared, job, best, shared->two_sided.g1);
    }
    tcg_job_judge(shared, job, true);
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
        double next = S.count < learner->process.kept ? S.sigma[S.count] : 0;
        S.count = tcg_worth_deflating(learner, S.sigma, S.count, fmax(next, learner->beyond));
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
    tcg_schur_begin(op, &cg->problem);
    if (job->rounds == 0 && history && history->count > 0) {
        tcg_history_start(op, history, cg->problem.g, cg->y);
        tcg_schur_absorb(op, &cg->problem, cg->y);
        job->recalled = true;
    }
    cg->target = target;
    tcg_cg_start(op, &shared->triplets, cg);
}

static void direct_round(const tcg_shared *shared, tcg_job *job)
{
    const tricg_request *request = &job->request;
    const tricg_system *system = shared->W.system;
    job->control.unit = job->norm;
    if (tcg_may_step(&job->control, 1)) {
        bool from_zero = job->rounds == 0 && !request->use_guess;
        tcg_plain_residual(system, request->b, request->c, from_zero ? NULL : job->z, job->dz,
                           job->dz + system->A.rows);
        tcg_direct_add_solution(request->direct, &shared->W.op.team, job->dz,
                                shared->direct_scratch, job->z);
        tcg_job_assess(shared, job, false);
    }
}

bool tcg_job_advance(tcg_shared *shared, tcg_job *job)
{
    while (!tcg_job_has_ended(job)) {
        if (job->request.direct) {
            direct_round(shared, job);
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
        job->two_sided = tcg_tricg(&shared->W.op, &S, job->r, target, &job->control,
                                   &shared->two_sided, job->dz);
        tcg_job_judge(shared, job, !job->two_sided);
    }
    return false;
}

bool tcg_job_resume(tcg_shared *shared, tcg_job *job)
{
    tcg_cg_finish(&shared->W.op, &shared->triplets, &job->cg);
    tcg_job_judge(shared, job, false);
    return tcg_job_advance(shared, job);
}
