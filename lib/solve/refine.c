/* Rounds with a factor of K: a step of refinement, or where that stalls, CG with the factor as its
 * preconditioner. K is indefinite, but a factor that differs from it only within M and N leaves
 * real, positive eigenvalues, and CG behaves as it does on the Schur complement. */
#include "direct/direct.h"
#include "krylov/vector.h"
#include "solve/job.h"

enum { PATIENCE = 30 }; /* steps of CG without a new low */

static const double STALLED = 10;     /* a gain of less */
static const double CHEAP = 100;      /* a gain of more */
static const double POLISHED = 1e-12; /* backward error */

/* In the inverse of the gauge's diagonal. */
static double norm_of(const tcg_shared *shared, const double *r, double *scratch)
{
    int order = tcg_order(shared->W.system);
    for (int i = 0; i < order; i++) {
        scratch[i] = r[i] / shared->W.system->gauge->root[i];
    }
    return tcg_root_of_dot(&shared->W.op, order, scratch, scratch);
}

/* z += the iterate of least residual. Overwrites r. */
static void accelerate(const tcg_shared *shared, tcg_job *job, double *r, double *z)
{
    int order = tcg_order(shared->W.system);
    double *d = shared->two_sided.g1;
    double *w = shared->two_sided.g2;
    double *best = shared->two_sided.best;
    double unit = norm_of(shared, r, w);
    double least = 1;
    double rw_before = INFINITY;
    tcg_scale(order, 1 / unit, r);
    tcg_zero(order, d);
    tcg_zero(order, best);
    tcg_zero(order, job->dz);
    for (int idle = 0; least > job->now.verdict.reduction && idle < PATIENCE &&
                       tcg_may_step(&job->control, least);) {
        tcg_copy(order, r, w);
        tcg_direct_solve(job->request.direct, &shared->W.op.team, 1, &w, shared->direct_scratch);
        double rw = cblas_ddot(order, r, 1, w, 1);
        tcg_scale(order, rw / rw_before, d);
        tcg_axpy(order, 1, w, d);
        rw_before = rw;

        tcg_zero(order, w);
        tcg_subtract_product(&shared->W, d, w);
        double a = -rw / cblas_ddot(order, d, 1, w, 1);
        if (!isfinite(a) || a == 0) {
            break;
        }
        tcg_axpy(order, a, d, job->dz);
        tcg_axpy(order, a, w, r);
        double norm = norm_of(shared, r, w);
        idle = norm < 0.99 * least ? 0 : idle + 1;
        if (idle == 0) {
            least = norm;
            tcg_copy(order, job->dz, best);
        }
    }
    tcg_axpy(order, unit, best, z);
}

static void end_round(const tcg_shared *shared, tcg_job *job, tcg_iterate *next)
{
    tcg_job_consider(shared, job, next);
    tcg_job_accept(shared, job, next, false);
}

bool tcg_begin_direct_round(const tcg_shared *shared, tcg_job *job)
{
    const tcg_verdict *V = &job->now.verdict;
    bool stalled = job->rounds > 1 && job->gain < STALLED && job->failures < 3 &&
                   V->worst_row > 16 * DBL_EPSILON;
    job->control.unit = V->left;
    if (stalled) {
        tcg_iterate next = tcg_job_candidate(shared, job);
        accelerate(shared, job, shared->assessor.plain, next.z);
        end_round(shared, job, &next);
        return false;
    }
    tcg_copy(tcg_order(shared->W.system), shared->assessor.plain, job->dz);
    return tcg_may_step(&job->control, 1);
}

void tcg_end_direct_round(const tcg_shared *shared, tcg_job *job)
{
    tcg_iterate next = tcg_job_candidate(shared, job);
    tcg_axpy(tcg_order(shared->W.system), 1, job->dz, next.z);
    end_round(shared, job, &next);
}

bool tcg_is_worth_polishing(const tcg_job *job)
{
    return job->request.direct && job->goal.level > 0 && job->gain > CHEAP &&
           job->now.verdict.worst_row > POLISHED;
}
