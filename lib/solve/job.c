/* The bookkeeping of refinement: where a job starts, how a round is judged, and when it ends. */
#include "solve/job.h"

#include "base/clock.h"
#include "base/error.h"
#include "direct/direct.h"
#include "krylov/vector.h"
#include "solve/history.h"

enum {
    FAILURES_BEFORE_TWO_SIDED = 2, /* the one-sided form squares the condition number */
    FAILURES_BEFORE_GIVING_UP = 4,
};

/* A round that gains nothing shows that rounding is larger than was thought, up to this. */
static const double MOST_ROUNDING = 512 * DBL_EPSILON;

/* A correction this much larger than a residual that it leaves as it was lies along a null vector.
 */
static const double FLAT = 1e6;

void tcg_job_take(tcg_job *job, tcg_arena *arena, const tcg_operator *op, int triplets)
{
    size_t size = (size_t)op->m + op->n;
    job->now.z = tcg_take_doubles(arena, size);
    job->now.r = tcg_take_doubles(arena, size);
    job->dz = tcg_take_doubles(arena, size);
    job->best.z = tcg_take_doubles(arena, size);
    job->whole_y = tcg_take_doubles(arena, op->n);
    job->cg = tcg_cg_take(arena, op, triplets);
    job->cg.problem = (tcg_schur){job->now.r, job->dz, tcg_take_doubles(arena, op->n)};
    job->cg.control = &job->control;
}

static int rank_of(const tcg_job *job, const tcg_verdict *V)
{
    return V->converged ? 3 : V->rounded ? 2 : V->residual <= job->goal.tolerance;
}

static bool is_better(const tcg_job *job, const tcg_verdict *V, const tcg_verdict *than)
{
    int rank = rank_of(job, V);
    if (rank != rank_of(job, than)) {
        return rank > rank_of(job, than);
    }
    return rank == 3 ? V->backward_error < than->backward_error
           : rank == 1
               ? V->excess < than->excess || (V->excess == than->excess && V->left < than->left)
               : V->residual < than->residual;
}

tcg_iterate tcg_job_candidate(const tcg_shared *shared, const tcg_job *job)
{
    tcg_iterate candidate = job->now;
    candidate.z = shared->two_sided.w[0];
    candidate.r = shared->two_sided.w[1];
    tcg_copy(tcg_order(shared->W.system), job->now.z, candidate.z);
    return candidate;
}

void tcg_job_consider(const tcg_shared *shared, tcg_job *job, tcg_iterate *candidate)
{
    const tricg_system *system = shared->W.system;
    for (int i = 0; i < tcg_order(system); i++) {
        candidate->z[i] = tcg_is_fixed(system, i) ? job->now.z[i] : candidate->z[i];
    }
    if (job->goal.projects) {
        tcg_set_null_solution(&shared->W, candidate->null_part, candidate->z);
    }
    candidate->verdict = tcg_assess(&shared->assessor, &job->goal, candidate->z, candidate->r);
    if (is_better(job, &candidate->verdict, &job->best.verdict)) {
        job->best.verdict = candidate->verdict;
        tcg_copy(TCG_MOST_NULL_VECTORS, candidate->null_part, job->best.null_part);
        tcg_copy(tcg_order(system), candidate->z, job->best.z);
    }
}

tcg_iterate tcg_job_try(const tcg_shared *shared, tcg_job *job, const double *dz)
{
    tcg_iterate candidate = tcg_job_candidate(shared, job);
    tcg_add_correction(&shared->W, job->now.verdict.norm, dz, candidate.z);
    tcg_job_consider(shared, job, &candidate);
    return candidate;
}

static void move_to(const tcg_shared *shared, tcg_job *job, const tcg_iterate *candidate)
{
    tcg_copy(tcg_order(shared->W.system), candidate->z, job->now.z);
    tcg_copy(tcg_order(shared->W.system), candidate->r, job->now.r);
    tcg_copy(TCG_MOST_NULL_VECTORS, candidate->null_part, job->now.null_part);
    job->now.verdict = candidate->verdict;
}

static void return_to_best(const tcg_shared *shared, tcg_job *job)
{
    tcg_copy(tcg_order(shared->W.system), job->best.z, job->now.z);
    tcg_copy(TCG_MOST_NULL_VECTORS, job->best.null_part, job->now.null_part);
    job->now.verdict = tcg_assess(&shared->assessor, &job->goal, job->now.z, job->now.r);
    job->request.history = NULL; /* whole_y no longer adds up to z */
}

static void start_from_guess(const tcg_shared *shared, tcg_job *job)
{
    tcg_iterate guess = tcg_job_candidate(shared, job);
    tcg_from_caller(shared->W.system, job->request.x, job->request.y, guess.z);
    tcg_job_consider(shared, job, &guess);
    if (guess.verdict.residual * DBL_EPSILON < job->goal.f_norm &&
        guess.verdict.scaled * DBL_EPSILON < job->goal.f_scaled) {
        move_to(shared, job, &guess);
    } else { /* f is lost in the guess's rounding */
        return_to_best(shared, job);
    }
}

/* Otherwise the first round would do no more than this, and a learner would be wasted on it. */
static void start_from_penalties(const tcg_shared *shared, tcg_job *job)
{
    const tricg_system *system = shared->W.system;
    const tcg_gauge *G = system->gauge;
    tcg_iterate start = tcg_job_candidate(shared, job);
    double loaded = 0;
    for (int i = 0; i < tcg_order(system); i++) {
        double r = shared->assessor.plain[i];
        if (r != 0 && tcg_is_penalty(G, i)) {
            start.z[i] = (i < system->A.rows ? r : -r) / G->root[i] / G->root[i];
            loaded++;
        }
    }
    if (tcg_total(&shared->W.op, loaded) > 0) {
        tcg_job_consider(shared, job, &start);
        move_to(shared, job, &start);
    }
}

/* The two-sided methods start from all of f, as published, though its Dirichlet rows are solved. */
static void start_as_published(const tcg_shared *shared, tcg_job *job)
{
    tcg_verdict *V = &job->now.verdict;
    tcg_right_hand_side(shared->W.system, job->goal.b, job->goal.c, shared->assessor.plain);
    tcg_whiten(&shared->W, shared->assessor.plain, job->now.r);
    V->reduction *= V->norm / job->goal.f_norm;
    V->norm = V->left = job->goal.f_norm;
}

tricg_code tcg_job_begin(const tcg_shared *shared, tcg_job *job, tricg_error *error)
{
    const tricg_system *system = shared->W.system;
    const tricg_request *request = &job->request;
    job->now.verdict =
        tcg_assess_start(&shared->assessor, request, &job->goal, job->now.z, job->now.r);
    if (!isfinite(job->goal.f_norm)) {
        return tcg_fail(error, TRICG_NOT_FINITE, "the norm of the right-hand side overflows%s",
                        tcg_has_matrices(system) ? "" : ", or M or N is not positive definite");
    }
    job->control = (tcg_control){
        .max_iterations =
            request->max_iterations ? request->max_iterations : TRICG_DEFAULT_MAX_ITERATIONS,
        .deadline = request->timeout > 0 ? job->started + request->timeout : 0,
        .monitor = request->monitor,
        .context = request->context,
    };
    job->two_sided = request->two_sided;
    if (job->two_sided || request->direct || !tcg_keeps_history(system)) {
        job->request.history = NULL;
    }

    tcg_zero(shared->W.op.n, job->whole_y);
    tcg_copy(tcg_order(system), job->now.z, job->best.z);
    job->best.verdict = job->now.verdict;
    bool iterates = !job->now.verdict.converged && !request->direct;
    if (request->use_guess) {
        start_from_guess(shared, job);
    } else if (iterates && job->two_sided && !tcg_has_rest(system)) {
        start_as_published(shared, job);
    } else if (iterates && job->goal.level > 0) {
        start_from_penalties(shared, job);
    }
    job->mark = job->now.verdict;
    job->whole_unit = job->now.verdict.norm;
    return TRICG_OK;
}

static bool has_halved(double value, double *mark)
{
    bool halved = value < 0.5 * *mark;
    *mark = halved ? value : *mark;
    return halved;
}

static bool has_gained(tcg_job *job)
{
    const tcg_verdict *V = &job->now.verdict;
    bool in_norm = has_halved(V->residual, &job->mark.residual);
    bool above_rounding = has_halved(V->norm, &job->mark.norm);
    bool by_level = V->excess > 1 && has_halved(V->excess, &job->mark.excess);
    bool by_row = has_halved(V->worst_row, &job->mark.worst_row);
    return in_norm || above_rounding || by_level || (by_row && job->goal.level > 0);
}

/* Only just after a round is the residual that of S. The next one brings x along. A factor of K
 * itself needs no such help, unless some of the vectors are truly null. */
static void step_along_null_vectors(const tcg_shared *shared, tcg_job *job)
{
    tcg_iterate next = tcg_job_candidate(shared, job);
    const tricg_direct *direct = job->request.direct;
    job->goal.projects =
        !direct || direct->info.regularisation > 0 || shared->W.system->weight.null_value[0] == 0;
    tcg_axpy(TCG_MOST_NULL_VECTORS, 1, job->now.verdict.null_step, next.null_part);
    tcg_job_consider(shared, job, &next);
    move_to(shared, job, &next);
}

void tcg_job_accept(const tcg_shared *shared, tcg_job *job, const tcg_iterate *candidate,
                    bool cut_short)
{
    const tcg_verdict before = job->now.verdict;
    double growth =
        tcg_scaled_distance(&shared->assessor, candidate->z, job->now.z) / before.scaled;
    job->goal.amplification = fmax(job->goal.amplification, isfinite(growth) ? growth : 1);
    job->gain = before.backward_error / candidate->verdict.backward_error;
    job->rounds++;
    move_to(shared, job, candidate);

    /* A round may raise the residual along the largest triplets and still be progress, which the
     * next round shows. So go on from z, not from the best iterate, while there is hope. */
    bool lost = !isfinite(job->now.verdict.norm);
    if (has_gained(job)) {
        job->failures = 0;
    } else if (!cut_short) {
        job->flat = job->flat || growth > FLAT;
        job->goal.rounding = fmin(4 * job->goal.rounding, MOST_ROUNDING);
        if (++job->failures == FAILURES_BEFORE_TWO_SIDED) {
            job->two_sided = shared->W.op.shift > 0;
            lost = lost || is_better(job, &job->best.verdict, &job->now.verdict);
        }
    }
    if (lost) {
        return_to_best(shared, job);
    } else if (job->now.verdict.steps_matter && !cut_short) {
        step_along_null_vectors(shared, job);
    }
}

/* Rounding that the norm magnifies is accepted once it has withstood the attempts to reduce it. */
static bool has_converged(const tcg_job *job)
{
    const tcg_verdict *V = &job->best.verdict;
    bool near = V->residual <= 100 * job->goal.tolerance;
    return V->converged || (V->rounded && job->failures >= (near ? FAILURES_BEFORE_GIVING_UP : 1));
}

bool tcg_job_has_ended(const tcg_job *job)
{
    return (has_converged(job) && !tcg_is_worth_polishing(job)) || job->control.stopped ||
           job->failures >= FAILURES_BEFORE_GIVING_UP || job->now.verdict.norm == 0;
}

/* Ill-conditioning can look the same, so there must be null vectors, known or not. */
static bool is_inconsistent(const tricg_system *system, const tcg_job *job)
{
    const tcg_weight *weight = &system->weight;
    const tcg_verdict *V = &job->best.verdict;
    bool known = weight->nullity > 0 && weight->null_value[0] == 0 &&
                 job->now.verdict.stuck > 0.5 * job->now.verdict.scaled;
    bool unknown = job->flat && (weight->more_null || weight->kind == TRICG_WEIGHT_NONE);
    return system->root[tcg_short_block(system)].semidefinite && (known || unknown) &&
           V->backward_error > (V->scaled > 1e-12 * job->goal.f_scaled ? MOST_ROUNDING : 1e-6);
}

tricg_result tcg_job_end(const tcg_shared *shared, tcg_job *job)
{
    const tricg_system *system = shared->W.system;
    const tricg_request *request = &job->request;
    const tcg_verdict *V = &job->best.verdict;
    bool converged = has_converged(job) || (V->rounded && !job->control.stopped);
    if (converged && request->history && job->control.progress.iterations > 0) {
        tcg_history_add(&shared->W.op, request->history, job->recalled, job->whole_y, job->cg.s);
    }
    bool shifted = system->options.shift_m > 0 || system->options.shift_n > 0;
    double unshifted =
        shifted ? tcg_unshifted_residual(&shared->assessor, &job->goal, job->best.z, job->now.r)
                : V->residual;
    tcg_to_caller(system, job->best.z, request->x, request->y);

    return (tricg_result){
        .size = sizeof(tricg_result),
        .status = converged                      ? TRICG_CONVERGED
                  : job->control.stopped         ? job->control.reason
                  : is_inconsistent(system, job) ? TRICG_INCONSISTENT
                                                 : TRICG_STAGNATED,
        .deflation = job->control.progress.triplets,
        .iterations = job->control.progress.iterations,
        .residual = V->residual,
        .relative_residual = job->goal.f_norm > 0 ? V->residual / job->goal.f_norm : 0,
        .seconds = tcg_now() - job->started,
        .rhs_norm = job->goal.f_norm,
        .backward_error = V->backward_error,
        .x_error = V->error[TCG_OF_M],
        .y_error = V->error[TCG_OF_N],
        .unshifted_residual = unshifted,
        .method = request->direct                            ? "direct"
                  : request->learner                         ? "tricg-dr"
                  : request->subspace || !request->two_sided ? "d-tricg"
                                                             : "tricg",
        .weight = request->direct ? TRICG_WEIGHT_NONE : system->weight.kind,
    };
}
