/* Running jobs side by side. A lone request is a batch of one. */
#include "base/clock.h"
#include "base/error.h"
#include "deflation/subspace.h"
#include "direct/direct.h"
#include "iteration/iteration.h"
#include "matrix/magnitudes.h"
#include "solve/job.h"
#include "solve/outcome.h"
#include "solve/request.h"
#include "solve/workspace.h"
#include "split/whitened.h"

_Static_assert(TRICG_BATCH_MAX == TCG_MAX_LANES, "each request of a batch has a lane");

typedef struct batch {
    tcg_shared shared;
    tcg_whitened W;
    int count;
    tcg_job job[TRICG_BATCH_MAX];
    tricg_error refusal[TRICG_BATCH_MAX];
    bool running[TRICG_BATCH_MAX];
    tricg_done done;
    void *context;
} batch;

static tricg_code check_company(const batch *B, tricg_error *error)
{
    for (int i = 0; i < B->count; i++) {
        for (int j = 0; j < i; j++) {
            const tricg_request *a = &B->job[i].request;
            const tricg_request *b = &B->job[j].request;
            if (!B->refusal[i].code && !B->refusal[j].code &&
                (a->learner || b->learner || a->subspace != b->subspace || a->direct != b->direct ||
                 (a->history && a->history == b->history))) {
                return tcg_fail(
                    error, TRICG_INVALID,
                    "the requests of a batch must have the same subspace or factor, no learner, "
                    "and no history in common");
            }
        }
    }
    return TRICG_OK;
}

/* `split` may be NULL if the requests bring a factor. */
static void lay_out(batch *B, tcg_arena *arena, const tcg_matrix *K, const tcg_split *split,
                    tricg_pool *pool)
{
    tcg_lane *lanes[TCG_MAX_LANES];
    int count = 0;
    for (int i = 0; i < B->count; i++) {
        if (!B->refusal[i].code) {
            tcg_job_take(&B->job[i], arena, K);
            lanes[count++] = &B->job[i].lane;
        }
    }
    if (count == 0) {
        return;
    }
    bool iterates = !lanes[0]->request->direct;
    if (split) {
        tcg_whitened_take(&B->W, arena, split, pool, iterates ? count : 1);
    }
    tcg_inverse *inverse = &B->shared.inverse;
    *inverse = (tcg_inverse){iterates ? &TCG_ITERATION_INVERSE : &TCG_FACTOR_INVERSE, K,
                             split ? &B->W : NULL, .team = {pool, K->parts}};
    inverse->kind->open(inverse, arena, lanes, count);
    B->shared.is_batch = count > 1;
    B->shared.scratch = tcg_take_doubles(arena, (tcg_has_entries(K) ? 1 : 4) * (size_t)K->order);
}

/* Iterating needs more than a factor does, but for the slack of its sweeps. A split that is still
 * to come is taken to have the same sizes and no slack. */
size_t tricg_workspace_need(const tricg_system *system, int requests)
{
    const tcg_matrix *K = system->K;
    const tcg_split to_come = {K, .root = {{.n = K->m}, {.n = K->order - K->m}},
                               .weight.kind = TRICG_WEIGHT_N};
    const tcg_split *split = tcg_split_of(system) ? &system->split : &to_come;
    int64_t side = split == &to_come ? K->order : split->short_total;
    tricg_subspace largest = {.info.triplets = side < TCG_LARGEST_K ? (int)side : TCG_LARGEST_K};
    batch B = {.count = requests < TRICG_BATCH_MAX ? requests : TRICG_BATCH_MAX};
    for (int i = 0; i < B.count; i++) {
        B.job[i].request.subspace = &largest;
    }
    tcg_arena arena = {0};
    lay_out(&B, &arena, K, split, NULL);

    /* A solver keeps the right-hand sides, and may change the weight. */
    tcg_take_doubles(&arena, (size_t)requests * K->order);
    tcg_take_doubles(&arena, 2 * (size_t)tcg_short_order(split) *
                                 tcg_lanes_for(K->kernels, requests)->lanes);
    return arena.used;
}

/* Asks for each job's next correction, and ends those that need none. Returns how many wait. */
static int list_waiting(batch *B, tcg_job **waiting)
{
    int count = 0;
    for (int i = 0; i < B->count; i++) {
        if (B->running[i] && tcg_job_go_on(&B->shared, &B->job[i])) {
            waiting[count++] = &B->job[i];
        } else if (B->running[i]) {
            tricg_result result = tcg_job_end(&B->shared, &B->job[i]);
            B->running[i] = false;
            B->done(B->context, i, &result, NULL);
        }
    }
    return count;
}

/* Lanes advance together, so none does while another has a correction to take. */
static void serve_waiting(batch *B, tcg_job *const *waiting, int count)
{
    const tcg_inverse *inverse = &B->shared.inverse;
    tcg_lane *lanes[TCG_MAX_LANES];
    tcg_job *ready[TCG_MAX_LANES];
    int done = 0;
    for (int l = 0; l < count; l++) {
        lanes[l] = &waiting[l]->lane;
        ready[done] = waiting[l];
        done += lanes[l]->done;
    }
    if (done > 0) {
        tcg_jobs_correct(&B->shared, ready, done);
    } else {
        inverse->kind->advance(inverse, lanes, count);
    }
}

static void run(batch *B)
{
    const tcg_inverse *inverse = &B->shared.inverse;
    if (inverse->kind) {
        tcg_gauge_measure(inverse->K, B->shared.scratch);
    }
    for (int i = 0; i < B->count; i++) {
        B->running[i] =
            !B->refusal[i].code && !tcg_job_begin(&B->shared, &B->job[i], &B->refusal[i]);
        if (!B->running[i]) {
            B->done(B->context, i, NULL, &B->refusal[i]);
        }
    }
    tcg_job *waiting[TCG_MAX_LANES];
    for (int count; inverse->kind && (count = list_waiting(B, waiting)) > 0;) {
        serve_waiting(B, waiting, count);
    }
}

tricg_code tricg_solve_batch(const tricg_system *system, tricg_workspace *workspace,
                             const tricg_request *const *requests, int count, tricg_done done,
                             void *context, tricg_error *error)
{
    if (!workspace || !requests || !done || count < 1 || count > TRICG_BATCH_MAX) {
        return tcg_fail(
            error, TRICG_INVALID,
            "a solve needs a workspace and from 1 to %d requests, a batch a callback too",
            TRICG_BATCH_MAX);
    }
    tricg_code code = tcg_system_check(system, error);
    if (code != TRICG_OK) {
        return code;
    }
    batch B = {.count = count, .done = done, .context = context};
    for (int i = 0; i < count; i++) {
        B.job[i].started = tcg_now();
        tcg_request_read(&B.job[i].request, requests[i], system, &B.refusal[i]);
    }
    if ((code = check_company(&B, error))) {
        return code;
    }
    const tcg_split *split = tcg_split_of(system);
    tcg_arena arena = {0};
    lay_out(&B, &arena, system->K, split, workspace->pool);
    code = tcg_workspace_lend(workspace, &arena, error);
    if (code == TRICG_OK) {
        lay_out(&B, &arena, system->K, split, workspace->pool);
        tcg_pool_enter(workspace->pool);
        run(&B);
        tcg_pool_leave(workspace->pool);
    }
    return code;
}

tricg_code tricg_solve(const tricg_system *system, tricg_workspace *workspace,
                       const tricg_request *request, tricg_result *result, tricg_error *error)
{
    tcg_outcome kept;
    tricg_code code = tcg_outcome_begin(&kept, result, error);
    if (code != TRICG_OK) {
        return code;
    }
    tricg_solve_batch(system, workspace, &request, 1, tcg_outcome_keep, &kept, &kept.error);
    return tcg_outcome_end(&kept, error);
}
