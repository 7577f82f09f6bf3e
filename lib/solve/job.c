/* The bookkeeping of refinement: where a job starts, how a round is judged, and when it ends. */
#include "solve/job.h"

#include "base/clock.h"
#include "base/error.h"
#include "krylov/vector.h"
#include "solve/history.h"

enum {
    FAILURES_BEFORE_TWO_SIDED = 2, /* the one-sided form squares the condition number */
    FAILURES_BEFORE_GIVING_UP = 4,
};

void tcg_job_take(tcg_job *job, tcg_arena *arena, const tcg_operator *op, int triplets)
{
    size_t size = (size_t)op->m + op->n;
    job->z = tcg_take_doubles(arena, size);
    job->r = tcg_take_doubles(arena, size);
    job->dz = tcg_take_doubles(arena, size);
    job->best = tcg_take_doubles(arena, size);
    job->whole_y = tcg_take_doubles(arena, op->n);
    job->cg = tcg_cg_take(arena, op, triplets);
    job->cg.problem = (tcg_schur){job->r, job->dz, tcg_take_doubles(arena, op->n)};
    job->cg.control = &job->control;
}

static void measure(const tcg_shared *shared, tcg_job *job)
{
    job->norm = tcg_true_residual(&shared->W, job->request.b, job->request.c, job->z, job->r);
}

static void return_to_best(const tcg_shared *shared, tcg_job *job)
{
    tcg_copy(shared->W.op.m + shared->W.op.n, job->best, job->z);
    measure(shared, job);
    job->request.history = NULL; /* whole_y no longer adds up to z */
}

static void keep_if_best(const tcg_shared *shared, tcg_job *job, const double *z, double norm)
{
    if (norm < job->best_norm) {
        job->best_norm = norm;
        tcg_copy(shared->W.op.m + shared->W.op.n, z, job->best);
    }
}

static void start_from_guess(const tcg_shared *shared, tcg_job *job)
{
    const tricg_system *system = shared->W.system;
    tcg_from_caller(system, 1, job->request.x, job->request.y, job->z, job->z + system->A.rows);
    measure(shared, job);
    keep_if_best(shared, job, job->z, job->norm);
    if (!(job->norm * DBL_EPSILON < job->f_norm)) { /* f is lost in the guess's rounding */
        return_to_best(shared, job);
    }
}

tricg_code tcg_job_begin(const tcg_shared *shared, tcg_job *job, tricg_error *error)
{
    const tricg_request *request = &job->request;
    job->f_norm = tcg_true_residual(&shared->W, request->b, request->c, NULL, job->r);
    if (!isfinite(job->f_norm)) {
        return tcg_fail(
            error, TRICG_NOT_FINITE, "the norm of the right-hand side overflows%s",
            tcg_has_matrices(shared->W.system) ? "" : ", or M or N is not positive definite");
    }
    job->tolerance = request->atol + request->rtol * job->f_norm;
    job->control = (tcg_control){
        .max_iterations =
            request->max_iterations ? request->max_iterations : TRICG_DEFAULT_MAX_ITERATIONS,
        .deadline = request->timeout > 0 ? job->started + request->timeout : 0,
        .monitor = request->monitor,
        .context = request->context,
    };
    job->two_sided = request->two_sided;
    if (job->two_sided || request->direct) {
        job->request.history = NULL;
    }

    int size = shared->W.op.m + shared->W.op.n;
    tcg_zero(size, job->z);
    tcg_zero(size, job->best);
    tcg_zero(shared->W.op.n, job->whole_y);
    job->norm = job->best_norm = job->f_norm;
    if (request->use_guess) {
        start_from_guess(shared, job);
    }
    job->mark = job->whole_unit = job->norm;
    return TRICG_OK;
}

void tcg_job_judge(const tcg_shared *shared, tcg_job *job, bool cut_short)
{
    const tcg_operator *op = &shared->W.op;
    tcg_axpy(op->n, job->norm / job->whole_unit, job->dz + op->m, job->whole_y);
    tcg_add_correction(&shared->W, job->norm, job->dz, job->z);
    tcg_job_assess(shared, job, cut_short);
}

void tcg_job_assess(const tcg_shared *shared, tcg_job *job, bool cut_short)
{
    measure(shared, job);
    keep_if_best(shared, job, job->z, job->norm);
    job->rounds++;

    /* A round may raise the residual along the largest triplets and still be progress, which the
     * next round shows. So go on from z, not from the best iterate, while there is hope. */
    bool lost = !isfinite(job->norm);
    if (job->norm <= 0.5 * job->mark) {
        job->mark = job->norm;
        job->failures = 0;
    } else if (!cut_short && ++job->failures == FAILURES_BEFORE_TWO_SIDED) {
        job->two_sided = true;
        lost = lost || job->norm > job->best_norm;
    }
    if (lost) {
        return_to_best(shared, job);
    }
}

void tcg_job_consider(const tcg_shared *shared, tcg_job *job, double *dz, double *scratch)
{
    tcg_copy(shared->W.op.m + shared->W.op.n, job->z, scratch);
    tcg_add_correction(&shared->W, job->norm, dz, scratch);
    double norm = tcg_true_residual(&shared->W, job->request.b, job->request.c, scratch, dz);
    keep_if_best(shared, job, scratch, norm);
}

bool tcg_job_has_ended(const tcg_job *job)
{
    return job->best_norm <= job->tolerance || job->control.stopped ||
           job->failures >= FAILURES_BEFORE_GIVING_UP;
}

tricg_result tcg_job_end(const tcg_shared *shared, tcg_job *job)
{
    const tricg_request *request = &job->request;
    bool converged = job->best_norm <= job->tolerance;
    if (converged && request->history && job->control.progress.iterations > 0) {
        tcg_history_add(&shared->W.op, request->history, job->recalled, job->whole_y, job->cg.s);
    }
    tcg_to_caller(shared->W.system, job->best, request->x, request->y);

    return (tricg_result){
        .size = sizeof(tricg_result),
        .status = converged              ? TRICG_CONVERGED
                  : job->control.stopped ? job->control.reason
                                         : TRICG_STAGNATED,
        .deflation = job->control.progress.triplets,
        .iterations = job->control.progress.iterations,
        .residual = job->best_norm,
        .relative_residual = job->f_norm > 0 ? job->best_norm / job->f_norm : 0,
        .seconds = tcg_now() - job->started,
        .rhs_norm = job->f_norm,
    };
}
