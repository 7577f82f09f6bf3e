/* Gathering the evidence on an iterate, and keeping the best. */
#include "krylov/vector.h"
#include "matrix/residual.h"
#include "solve/job.h"
#include "split/whitened.h"

/* Of f: a scaled residual that is as good as a small one in H, whose norm may magnify rounding. */
static const double CLOSE = 1e-6;

/* A step along a weakly held vector is only as accurate as that vector. */
static const double STEP_MARGIN = 4;

double tcg_residual_norm(const tcg_shared *shared, const double *r)
{
    const tcg_inverse *inverse = &shared->inverse;
    return inverse->W ? tcg_norm_in_H(inverse->W, r)
                      : tcg_norm_over(inverse->K, inverse->K->gauge->root_of_H, r, shared->scratch);
}

const double *tcg_move_on(tcg_job *job)
{
    const double *before = job->z;
    job->z = job->iterates[job->best_z == job->iterates[0]];
    return before;
}

tcg_doubled tcg_with_tail(const tcg_matrix *K, tcg_job *job)
{
    if (job->tail && !job->cleared) {
        tcg_zero(K->order, job->tail);
        job->cleared = true;
    }
    return (tcg_doubled){job->z, .tail = job->tail};
}

void tcg_plan_pass(const tcg_shared *shared, tcg_job *job, tcg_pass_kind kind)
{
    const tcg_inverse *inverse = &shared->inverse;
    const tcg_matrix *K = inverse->K;
    bool at_start = kind == TCG_ONLY_NORMS;
    tcg_doubled x = {job->z, .only_prescribed = !job->has_tail};
    if (tcg_has_entries(K)) {
        x.tail = K->gauge->rounds || job->has_tail ? tcg_with_tail(K, job).tail : NULL;
        bool left = tcg_solve_prescribed(K, job->f, !at_start, x, shared->scratch);
        x.tail = left || job->has_tail ? x.tail : NULL;
    }
    bool differs = x.tail || !tcg_has_entries(K) || inverse->null->count > 0;
    job->pass = (tcg_pass){kind, job->f, x, job->lane.vector, .raw = differs ? job->raw : NULL};
    if (kind == TCG_WHOLE_PASS) {
        job->pass.sizes = tcg_sizes_of_solution(K, &inverse->team, job->z);
    }
}

/* Takes from r its parts along the null vectors, which changes its norms. */
static void set_null_parts_aside(const tcg_shared *shared, tcg_job *job)
{
    const tcg_inverse *inverse = &shared->inverse;
    tcg_null_split(inverse->K, inverse->null, job->pass.r, job->null_parts);
    if (inverse->null->count > 0 && inverse->fixed_cost) {
        job->pass.kind = TCG_ONLY_NORMS;
        tcg_run_passes(inverse->K, &inverse->team, &(tcg_pass *){&job->pass}, 1, shared->scratch);
    }
}

void tcg_weigh_residual(const tcg_shared *shared, tcg_job *job)
{
    const tcg_inverse *inverse = &shared->inverse;
    const tcg_matrix *K = inverse->K;
    const tcg_null *null = inverse->null;
    const tcg_pass *P = &job->pass;
    tcg_evidence *E = &job->now.evidence;
    E->z = P->sizes;
    E->backward_error = P->backward_error;
    E->scaled = P->scaled;
    set_null_parts_aside(shared, job);
    job->lane.size = P->in_D;
    tcg_null_steps steps = tcg_null_step(K, null, job->null_parts, job->f, job->z, NULL);
    E->stuck = steps.stuck;
    E->loaded = false;
    E->stepped = cblas_dnrm2(null->count, steps.along, 1) > 0;
    tcg_copy(2, steps.omitted, E->omitted);
    tcg_estimate estimate = inverse->kind->estimate(inverse, &job->lane);
    E->residual = E->left = !(estimate.norm < 0) ? estimate.norm
                            : inverse->W         ? tcg_norm_in_H(inverse->W, P->r)
                                                 : P->in_diagonal;
    for (int block = TCG_OF_M; block <= TCG_OF_N; block++) {
        E->bound[block] = E->left == 0 ? 0 : inverse->trusted ? estimate.bound[block] : INFINITY;
        for (int k = 0; k < null->count; k++) {
            E->bound[block] += STEP_MARGIN * fabs(steps.along[k]) * null->hold[k].share[block];
        }
    }
    job->now.exact = !P->raw;
}

static int rank_of(const tcg_goal *goal, const tcg_assessment *A)
{
    bool close = goal->level > 0 && A->evidence.scaled <= CLOSE * goal->f_scaled;
    return A->verdict.converged ? 3 : A->verdict.acceptable ? 2 : close;
}

static bool is_better(const tcg_goal *goal, const tcg_assessment *A, const tcg_assessment *than)
{
    int rank = rank_of(goal, A);
    if (rank != rank_of(goal, than)) {
        return rank > rank_of(goal, than);
    }
    return rank == 1 ? A->evidence.scaled <= than->evidence.scaled
                     : A->evidence.residual <= than->evidence.residual;
}

/* An iteration's correction counts only where refinement stalls, and it has not. */
static void withdraw_measure(const tcg_gauge *G, tcg_job *job)
{
    tcg_evidence *E = &job->best.evidence;
    if (!job->goal.probed && E->measured && job->now.evidence.left < 0.5 * E->left) {
        E->measured = false;
        job->best.verdict = tcg_judge(G, &job->goal, E);
    }
}

/* The raw residual takes a solve with M, so it is measured only if it can decide. */
void tcg_reach_verdict(const tcg_shared *shared, tcg_job *job)
{
    const tcg_inverse *inverse = &shared->inverse;
    const tcg_gauge *G = inverse->K->gauge;
    tcg_assessment *A = &job->now;
    A->verdict = tcg_judge(G, &job->goal, &A->evidence);
    if (!A->exact && (A->verdict.acceptable || A->verdict.right)) {
        A->evidence.residual = tcg_residual_norm(shared, job->raw);
        A->evidence.loaded =
            tcg_null_is_loaded(inverse->K, inverse->null, job->null_parts, job->f, job->z);
        A->exact = true;
        A->verdict = tcg_judge(G, &job->goal, &A->evidence);
    }
    withdraw_measure(G, job);
    job->now_is_best = is_better(&job->goal, A, &job->best);
    if (job->now_is_best) {
        job->best = *A;
        job->best_z = job->z;
    }
}

void tcg_assess(const tcg_shared *shared, tcg_job *job)
{
    job->now.evidence.measured = false;
    tcg_plan_pass(shared, job, TCG_WHOLE_PASS);
    tcg_run_passes(shared->inverse.K, &shared->inverse.team, &(tcg_pass *){&job->pass}, 1,
                   shared->scratch);
    tcg_weigh_residual(shared, job);
    tcg_reach_verdict(shared, job);
}

void tcg_return_to_best(const tcg_shared *shared, tcg_job *job)
{
    tcg_move_on(job);
    tcg_copy(shared->inverse.K->order, job->best_z, job->z);
    job->cleared = job->has_tail = false;
    tcg_assess(shared, job);
}
