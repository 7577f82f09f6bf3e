/* Where a job starts. */
#include "base/error.h"
#include "krylov/vector.h"
#include "matrix/residual.h"
#include "solve/history.h"
#include "solve/job.h"

void tcg_job_take(tcg_job *job, tcg_arena *arena, const tcg_matrix *K)
{
    double **vectors[] = {&job->own_f,       &job->iterates[0], &job->iterates[1],
                          &job->lane.vector, &job->tail,        &job->raw};
    for (size_t i = 0; i < sizeof vectors / sizeof *vectors; i++) {
        *vectors[i] = tcg_take_doubles(arena, K->order);
    }
    job->lane.request = &job->request;
    job->lane.control = &job->control;
}

/* NULL is zero. */
static void join_halves(const tcg_matrix *K, const double *first, const double *second, double *v)
{
    const double *halves[] = {first, second};
    for (int half = 0; half < 2; half++) {
        if (halves[half]) {
            tcg_copy(tcg_block_order(K, half), halves[half], v + tcg_block_start(K, half));
        } else {
            tcg_zero(tcg_block_order(K, half), v + tcg_block_start(K, half));
        }
    }
}

/* Of f in the fixed rows, in the inverse of H. */
static double norm_of_fixed_rows(const tcg_matrix *K, const double *f)
{
    double norm = 0;
    for (int k = 0; k < K->gauge->prescribed; k++) {
        int i = K->gauge->listed[k];
        if (tcg_is_fixed(K, i) && f[i] != 0) {
            double root = K->gauge->root[i];
            norm = isfinite(f[i] / root / root) ? tcg_hypot(norm, f[i] / root) : INFINITY;
        }
    }
    return norm;
}

/* For a z that is zero but for its prescribed rows, which takes no pass over K. */
static void weigh_prescribed(const tcg_shared *shared, tcg_job *job, tcg_pass_kind kind)
{
    const tcg_matrix *K = shared->inverse.K;
    tcg_pass *P = &job->pass;
    tcg_plan_pass(shared, job, kind);
    if (kind != TCG_WHOLE_PASS) {
        tcg_residual_of_prescribed(K, P->f, P->x, P->r, P->raw);
    }
    tcg_run_passes(K, &shared->inverse.team, &P, 1, shared->scratch);
    tcg_weigh_residual(shared, job);
}

/* |f| is taken once the values of fixed rows have moved to the right-hand side. */
static void start_from_zero(const tcg_shared *shared, tcg_job *job)
{
    const tcg_matrix *K = shared->inverse.K;
    tcg_evidence *E = &job->now.evidence;
    double of_fixed_rows = norm_of_fixed_rows(K, job->f);
    job->z = job->best_z = job->iterates[0];
    tcg_zero(K->order, job->z);
    weigh_prescribed(shared, job, TCG_ONLY_NORMS);
    bool differs = job->pass.x.tail || shared->inverse.null->count > 0;
    E->residual = differs ? tcg_residual_norm(shared, job->raw) : E->residual;
    job->now.exact = true;
    job->goal.f_norm = isnan(E->residual) ? NAN : hypot(of_fixed_rows, E->residual);
    job->goal.f_scaled = E->scaled;
    job->best.evidence.residual = job->best.evidence.scaled = INFINITY;
    tcg_reach_verdict(shared, job);
}

/* Otherwise the first correction would do no more than this, and a learner be wasted on it. */
static void start_from_penalties(const tcg_shared *shared, tcg_job *job)
{
    const tcg_matrix *K = shared->inverse.K;
    const tcg_gauge *G = K->gauge;
    double loaded = 0;
    for (int k = 0; k < G->prescribed; k++) {
        loaded += job->f[G->listed[k]] != 0 && !tcg_is_fixed(K, G->listed[k]);
    }
    tcg_add_up(K, &loaded, 1);
    if (loaded == 0) {
        return;
    }
    const double *before = tcg_move_on(job);
    tcg_copy(K->order, before, job->z);
    for (int k = 0; k < G->prescribed; k++) {
        int i = G->listed[k];
        if (!tcg_is_fixed(K, i)) {
            job->z[i] = tcg_diagonal_sign(K, i) * job->f[i] / G->root[i] / G->root[i];
        }
    }
    weigh_prescribed(shared, job, tcg_has_entries(K) ? TCG_GIVEN_RESIDUAL : TCG_WHOLE_PASS);
    tcg_reach_verdict(shared, job);
}

/* The two-sided methods start from all of f, as published, though its fixed rows are solved. */
static void start_as_published(const tcg_shared *shared, tcg_job *job)
{
    const tcg_matrix *K = shared->inverse.K;
    for (int i = 0; i < K->order; i++) { /* so they are doubled, and then solved again */
        job->lane.vector[i] += tcg_is_fixed(K, i) ? job->f[i] : 0;
    }
    job->now.evidence.left = shared->inverse.kind->estimate(&shared->inverse, &job->lane).norm;
    job->now.evidence.residual = job->now.evidence.left;
}

static void start_from_guess(const tcg_shared *shared, tcg_job *job)
{
    const tcg_evidence *E = &job->now.evidence;
    tcg_move_on(job);
    join_halves(shared->inverse.K, job->request.x, job->request.y, job->z);
    job->has_guessed = true;
    tcg_null_remove(shared->inverse.K, shared->inverse.null, false, job->z);
    tcg_assess(shared, job);
    if (!(E->residual * DBL_EPSILON < job->goal.f_norm &&
          E->scaled * DBL_EPSILON < job->goal.f_scaled)) { /* f is lost in the guess's rounding */
        tcg_return_to_best(shared, job);
    }
}

/* The history knows the residual of its guess, up to rounding. A sweep can start from that, unless
 * the guess may already pass, or the loop must step along a null vector. */
static bool may_go_unjudged(const tcg_inverse *inverse, const tcg_job *job, tcg_guess guess)
{
    bool steps = false;
    for (int k = 0; k < inverse->null->count; k++) {
        steps |= inverse->null->hold[k].value != 0;
    }
    double left = guess.left / job->goal.f_scaled;
    return inverse->fixed_cost && !steps &&
           guess.rounding < TCG_ROW_ROUNDING * job->goal.f_scaled &&
           !tcg_may_pass(&job->goal, left);
}

static void start_from_history(const tcg_shared *shared, tcg_job *job)
{
    const tcg_inverse *inverse = &shared->inverse;
    tricg_history *history = job->request.history;
    double before = job->now.evidence.scaled;
    if (!tcg_history_spans(&inverse->team, history, job->has_guessed ? job->lane.vector : NULL,
                           shared->scratch)) {
        return;
    }
    const double *start = tcg_move_on(job);
    tcg_guess guess = tcg_history_guess(&inverse->team, history, start, job->z, job->lane.vector);
    tcg_null_remove(inverse->K, inverse->null, false, job->z);
    if (may_go_unjudged(inverse, job, guess)) {
        tcg_null_split(inverse->K, inverse->null, job->lane.vector, job->null_parts);
        job->has_guessed = job->now_is_best = job->now.exact = false;
        return;
    }
    job->has_guessed = true;
    tcg_assess(shared, job);
    if (!(job->now.evidence.scaled < before)) {
        tcg_return_to_best(shared, job);
    }
    job->mark = job->now;
}

static bool is_sparse_and_whole(const tcg_matrix *K, int block)
{
    return K->census.kind[block] == TRICG_SPARSE && !K->census.zero_row[block];
}

bool tcg_has_diagonal_norm(const tcg_matrix *K)
{
    return !is_sparse_and_whole(K, TCG_OF_M) && !is_sparse_and_whole(K, TCG_OF_N);
}

tricg_code tcg_job_begin(const tcg_shared *shared, tcg_job *job, tricg_error *error)
{
    const tcg_inverse *inverse = &shared->inverse;
    const tcg_matrix *K = inverse->K;
    tricg_request *request = &job->request;
    job->goal = tcg_goal_of(request);
    job->goal.diagonal_norm = !inverse->W && !tcg_has_diagonal_norm(K);
    job->control = (tcg_control){
        .max_iterations =
            request->max_iterations ? request->max_iterations : TRICG_DEFAULT_MAX_ITERATIONS,
        .deadline = request->timeout > 0 ? job->started + request->timeout : 0,
        .monitor = request->monitor,
        .context = request->context,
    };
    job->lane.refining = job->goal.level > 0;
    job->tail = job->lane.refining && tcg_has_entries(K) ? job->tail : NULL;

    job->goal.probed = inverse->probed;
    job->goal.doubled = job->tail != NULL;

    /* Null vectors that are not known would grow from one start to the next. */
    bool as_published = request->two_sided && !request->direct;
    request->history = as_published || inverse->null->more ? NULL : request->history;

    job->f = request->b;
    if (!request->b || request->c != request->b + K->m || shared->is_batch) {
        join_halves(K, request->b, request->c, job->own_f);
        job->f = job->own_f;
    }
    start_from_zero(shared, job);
    if (!isfinite(job->goal.f_norm)) {
        return tcg_fail(error, TRICG_NOT_FINITE, "the norm of the right-hand side overflows%s",
                        tcg_has_entries(K) ? "" : ", or M or N is not positive definite");
    }
    if (!job->best.verdict.converged && !as_published) {
        start_from_penalties(shared, job);
    } else if (!job->best.verdict.converged && !request->use_guess) {
        start_as_published(shared, job);
    }
    if (request->history) {
        tcg_history_open(request->history, job->z, job->lane.vector);
    }
    if (request->use_guess) {
        start_from_guess(shared, job);
    }
    job->mark = job->now;
    if (request->history && !job->best.verdict.converged) {
        start_from_history(shared, job);
    }
    return TRICG_OK;
}
