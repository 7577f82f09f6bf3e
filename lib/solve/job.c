/* Refining, and how a job ends. */
#include "solve/job.h"

#include "base/clock.h"
#include "base/exact.h"
#include "krylov/vector.h"
#include "matrix/residual.h"
#include "solve/history.h"

/* Corrections in a row that gain nothing. */
enum { FAILURES_BEFORE_GOING_BACK = 2, FAILURES_BEFORE_GIVING_UP = 4 };

enum { MOST_RESTARTS = 2 };

/* Beside z: a correction that needs no tail, and a long step along a null vector. */
static const double LARGE_CORRECTION = 1e-12, FAR = 1e-3;

/* With a tail, rounding is no reason for the residual to stall, so that gets every attempt. */
static bool has_converged(const tcg_job *job)
{
    const tcg_verdict *V = &job->best.verdict;
    return V->converged || (V->acceptable && job->lane.failures > 0 && (V->within || !job->tail));
}

/* f has a part that no z can give, and the rest has been solved for. */
static bool is_inconsistent(const tcg_inverse *inverse, const tcg_job *job, const tcg_assessment *A)
{
    const tcg_evidence *E = &A->evidence;
    double whole = hypot(E->z.norm_scaled[TCG_OF_M], E->z.norm_scaled[TCG_OF_N]);
    bool solved =
        job->goal.level > 0 ? A->verdict.right : E->left <= job->goal.rtol * job->goal.f_norm;
    if (inverse->null->nullity == 0 || A->verdict.acceptable) {
        return false;
    }
    if (!inverse->K->census.symmetric || inverse->null->more) { /* `stuck` is not all of it */
        return E->backward_error > TCG_ROW_ROUNDING &&
               (solved || (job->lane.failures >= FAILURES_BEFORE_GIVING_UP &&
                           E->stuck > TCG_ROW_ROUNDING * (job->goal.f_scaled + whole)));
    }
    return E->stuck > 0.9 * E->scaled && (E->loaded || E->backward_error > TCG_ROW_ROUNDING) &&
           (solved || job->lane.failures > 0);
}

static bool has_ended(const tcg_inverse *inverse, const tcg_job *job)
{
    bool nothing_to_correct = job->now.evidence.bound[TCG_OF_M] +
                                  job->now.evidence.bound[TCG_OF_N] + job->now.evidence.left ==
                              0;
    return has_converged(job) || job->control.stopped || nothing_to_correct ||
           job->lane.failures >= FAILURES_BEFORE_GIVING_UP ||
           is_inconsistent(inverse, job, &job->now);
}

/* The first correction aims at rtol, as nothing shows yet how large the solution is. */
static void ask_for_correction(const tcg_inverse *inverse, tcg_job *job)
{
    double least = job->corrections == 0 ? job->goal.rtol : TCG_THOROUGH;
    double reduction =
        tcg_reduction_needed(&job->goal, &job->now.evidence, &job->now.verdict, least);
    double after_failure = job->lane.refining ? TCG_THOROUGH : pow(0.2, job->lane.failures);
    job->lane.reduction = job->lane.failures > 0 ? fmin(reduction, after_failure) : reduction;
    job->lane.measuring =
        job->corrections > 0 && job->lane.refining && job->lane.reduction <= TCG_THOROUGH;
    job->control.unit = job->now.evidence.left;
    job->corrections++;
    job->is_waiting = true;
    inverse->kind->begin(inverse, &job->lane);
}

static bool has_halved(double value, double *mark)
{
    bool halved = value < 0.5 * *mark;
    *mark = halved ? value : *mark;
    return halved;
}

/* A long step along a vector brings in that vector's errors, so progress is counted afresh. */
static bool has_gained(tcg_job *job)
{
    if (job->has_stepped && job->corrections > 1 && job->restarts < MOST_RESTARTS) {
        job->restarts++;
        job->mark = job->now;
        return true;
    }
    const tcg_evidence *E = &job->now.evidence;
    bool in_norm = has_halved(E->left, &job->mark.evidence.left);
    bool scaled = has_halved(E->scaled, &job->mark.evidence.scaled);
    bool in_excess = has_halved(job->now.verdict.excess, &job->mark.verdict.excess);
    return in_norm || (job->lane.refining && (scaled || in_excess));
}

/* A tail costs the residual a second product. It gains nothing while corrections are so large that
 * their own errors hide the rounding of z. */
static bool needs_tail(const tcg_job *job)
{
    const tcg_evidence *E = &job->now.evidence;
    bool large = E->measured && !job->has_tail && job->lane.failures == 0;
    for (int block = TCG_OF_M; block <= TCG_OF_N; block++) {
        large &= E->correction.norm_scaled[block] >= LARGE_CORRECTION * E->z.norm_scaled[block];
    }
    return job->tail && job->corrections > 1 && !large;
}

static void add_correction(const tcg_matrix *K, tcg_job *job)
{
    const double *d = job->lane.vector;
    const double *before = tcg_move_on(job);
    double *z = job->z;
    if (!needs_tail(job)) {
#pragma omp simd
        for (int i = 0; i < K->order; i++) {
            z[i] = before[i] + d[i];
        }
        return;
    }
    double *tail = tcg_with_tail(K, job).tail;
    job->has_tail = true;
#pragma omp simd
    for (int i = 0; i < K->order; i++) {
        z[i] = before[i];
        tcg_add_doubled(&z[i], &tail[i], d[i]);
    }
}

static void take_correction(const tcg_shared *shared, tcg_job *job)
{
    const tcg_inverse *inverse = &shared->inverse;
    tcg_lane *lane = &job->lane;
    tcg_evidence *E = &job->now.evidence;
    job->is_waiting = false;
    inverse->kind->deliver(inverse, lane);
    double step =
        tcg_null_complete(inverse->K, inverse->null, job->null_parts, job->f, job->z, lane->vector);
    job->has_stepped = step > FAR * hypot(E->z.norm_scaled[TCG_OF_M], E->z.norm_scaled[TCG_OF_N]);
    E->measured = lane->thorough && inverse->trusted && (job->corrections > 1 || job->has_guessed);
    if (E->measured) {
        E->correction = tcg_sizes_of_correction(inverse->K, &inverse->team, lane->vector);
    }
    add_correction(inverse->K, job);
    tcg_plan_pass(shared, job, TCG_WHOLE_PASS);
}

/* A correction may raise the residual along the largest triplets and still be progress, which the
 * next one shows. So the loop goes on from z, not from the best iterate, while there is hope. */
static void judge_correction(const tcg_shared *shared, tcg_job *job)
{
    tcg_lane *lane = &job->lane;
    tcg_weigh_residual(shared, job);
    tcg_reach_verdict(shared, job);
    bool gained = has_gained(job);
    lane->failures = gained ? 0 : lane->failures + !lane->cut_short;
    if (!isfinite(job->now.evidence.left) ||
        (lane->failures == FAILURES_BEFORE_GOING_BACK && !job->now_is_best)) {
        tcg_return_to_best(shared, job);
    }
}

void tcg_jobs_correct(const tcg_shared *shared, tcg_job *const *jobs, int count)
{
    tcg_pass *passes[TCG_MAX_LANES] = {0};
    for (int i = 0; i < count; i++) {
        take_correction(shared, jobs[i]);
        passes[i] = &jobs[i]->pass;
    }
    tcg_run_passes(shared->inverse.K, &shared->inverse.team, passes, count, shared->scratch);
    for (int i = 0; i < count; i++) {
        judge_correction(shared, jobs[i]);
    }
}

bool tcg_job_go_on(const tcg_shared *shared, tcg_job *job)
{
    if (!job->is_waiting && !has_ended(&shared->inverse, job)) {
        ask_for_correction(&shared->inverse, job);
    }
    return job->is_waiting;
}

/* Of z, against K less those shifts. */
static double measure_residual(const tcg_shared *shared, const tcg_job *job, double *z,
                               const double shift[2])
{
    const tcg_matrix *K = shared->inverse.K;
    tcg_residual(K, &shared->inverse.team, job->f, (tcg_doubled){.z = z}, job->raw, NULL,
                 shared->scratch);
    for (int i = 0; shift && i < K->order; i++) {
        job->raw[i] += tcg_diagonal_sign(K, i) * shift[tcg_block_of(K, i)] * z[i];
    }
    return tcg_residual_norm(shared, job->raw);
}

static tricg_status status_of(const tcg_inverse *inverse, const tcg_job *job)
{
    if (has_converged(job) || (job->best.verdict.acceptable && !job->control.stopped)) {
        return TRICG_CONVERGED;
    }
    return job->control.stopped                       ? job->control.reason
           : is_inconsistent(inverse, job, &job->now) ? TRICG_INCONSISTENT
                                                      : TRICG_STAGNATED;
}

tricg_result tcg_job_end(const tcg_shared *shared, tcg_job *job)
{
    const tcg_inverse *inverse = &shared->inverse;
    const tcg_matrix *K = inverse->K;
    const tricg_request *request = &job->request;
    tricg_status status = status_of(inverse, job);
    bool is_now = job->now_is_best || status == TRICG_INCONSISTENT;
    const tcg_assessment *A = is_now ? &job->now : &job->best;
    double *z = is_now ? job->z : job->best_z;
    if (status == TRICG_CONVERGED && is_now && request->history && job->corrections > 0) {
        tcg_history_close(&inverse->team, request->history, z, job->lane.vector,
                          inverse->fixed_cost ? job->corrections : TCG_DEAR);
    }
    double residual = A->exact ? A->evidence.residual : measure_residual(shared, job, z, NULL);
    bool shifted = K->shift[TCG_OF_M] > 0 || K->shift[TCG_OF_N] > 0;
    double unshifted = shifted ? measure_residual(shared, job, z, K->shift) : residual;
    bool failed = status == TRICG_INCONSISTENT ||
                  (status == TRICG_STAGNATED && A->evidence.backward_error > TCG_ROW_ROUNDING);
    double error[2];
    for (int block = TCG_OF_M; block <= TCG_OF_N; block++) { /* a failed inverse bounds nothing */
        error[block] = tcg_block_order(K, block) == 0 && tcg_has_entries(K) ? 0
                       : failed                                             ? 1
                                : A->verdict.error[block];
    }
    tcg_copy(K->m, z, request->x);
    tcg_copy(K->order - K->m, z + K->m, request->y);

    return (tricg_result){
        .size = sizeof(tricg_result),
        .status = status,
        .deflation = job->control.progress.triplets,
        .iterations = job->control.progress.iterations,
        .residual = residual,
        .relative_residual = job->goal.f_norm > 0 ? residual / job->goal.f_norm : 0,
        .seconds = tcg_now() - job->started,
        .rhs_norm = job->goal.f_norm,
        .backward_error = A->evidence.backward_error + (job->pass.x.tail ? DBL_EPSILON / 2 : 0),
        .x_error = error[TCG_OF_M],
        .y_error = error[TCG_OF_N],
        .unshifted_residual = unshifted,
        .method = inverse->method,
        .weight = inverse->weight,
        .inverse = inverse->name,
        .diagonal_norm = job->goal.diagonal_norm,
        .measured = A->verdict.measured && !failed,
        .singular = inverse->null->primal,
    };
}
