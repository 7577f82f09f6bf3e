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

/* The raw residual `differs` from r if z has a tail. */
void tcg_weigh_residual(const tcg_shared *shared, tcg_job *job, bool differs)
{
    const tcg_inverse *inverse = &shared->inverse;
    const tcg_matrix *K = inverse->K;
    const tcg_null *null = inverse->null;
    tcg_evidence *E = &job->now.evidence;
    double *r = job->lane.vector;
    E->z = tcg_sizes_of(K, job->z, false);
    E->backward_error = tcg_backward_error(K, &E->z, job->z, job->f, r);
    E->scaled = tcg_norm_times(K, K->gauge->weight, r, shared->scratch);
    tcg_null_split(K, null, r, job->null_parts);
    tcg_null_steps steps = tcg_null_step(K, null, job->null_parts, job->f, job->z, NULL);
    E->stuck = steps.stuck;
    E->loaded = false;
    tcg_copy(2, steps.omitted, E->omitted);
    tcg_estimate estimate = inverse->kind->estimate(inverse, &job->lane);
    E->residual = E->left = estimate.norm < 0 ? tcg_residual_norm(shared, r) : estimate.norm;
    for (int block = TCG_OF_M; block <= TCG_OF_N; block++) {
        E->bound[block] = E->left == 0 ? 0 : inverse->trusted ? estimate.bound[block] : INFINITY;
        for (int k = 0; k < null->count; k++) {
            E->bound[block] += STEP_MARGIN * fabs(steps.along[k]) * null->hold[k].share[block];
        }
    }
    job->now.exact = !differs && null->count == 0;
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

/* The raw residual takes a solve with M, so it is measured only if it can decide. */
void tcg_reach_verdict(const tcg_shared *shared, tcg_job *job)
{
    const tcg_inverse *inverse = &shared->inverse;
    const tcg_gauge *G = inverse->K->gauge;
    tcg_assessment *A = &job->now;
    A->verdict = tcg_judge(G, &job->goal, &A->evidence);
    if (!A->exact && (A->verdict.acceptable || A->verdict.right)) {
        A->evidence.residual = tcg_residual_norm(shared, shared->raw);
        A->evidence.loaded =
            tcg_null_is_loaded(inverse->K, inverse->null, job->null_parts, job->f, job->z);
        A->exact = true;
        A->verdict = tcg_judge(G, &job->goal, &A->evidence);
    }
    job->now_is_best = is_better(&job->goal, A, &job->best);
    if (job->now_is_best) {
        job->best = *A;
    }
    if (job->now_is_best &&
        !(A->verdict.converged && job->corrections > 0)) { /* else it has ended */
        tcg_copy(shared->inverse.K->order, job->z, job->best_z);
    }
}

void tcg_assess(const tcg_shared *shared, tcg_job *job, bool penalties, const tcg_sizes *correction)
{
    const tcg_matrix *K = shared->inverse.K;
    tcg_doubled x = {job->z, job->tail};
    if (tcg_has_entries(K)) {
        job->has_tail |= tcg_solve_prescribed(K, job->f, penalties, x, shared->scratch);
    }
    x.tail = job->has_tail ? x.tail : NULL;
    tcg_residual(K, &shared->inverse.team, job->f, x, job->lane.vector, shared->raw,
                 shared->scratch);
    job->now.evidence.measured = correction != NULL;
    job->now.evidence.correction = correction ? *correction : (tcg_sizes){0};
    tcg_weigh_residual(shared, job, job->has_tail || !tcg_has_entries(K));
    tcg_reach_verdict(shared, job);
}

void tcg_return_to_best(const tcg_shared *shared, tcg_job *job)
{
    int order = shared->inverse.K->order;
    tcg_copy(order, job->best_z, job->z);
    if (job->tail) {
        tcg_zero(order, job->tail);
    }
    job->has_tail = false;
    tcg_assess(shared, job, true, NULL);
}
