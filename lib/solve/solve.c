/* Running jobs side by side. A lone request is a batch of one. */
#include "base/clock.h"
#include "base/error.h"
#include "direct/direct.h"
#include "solve/job.h"
#include "solve/outcome.h"
#include "solve/request.h"
#include "solve/workspace.h"

_Static_assert(TRICG_BATCH_MAX == TCG_MAX_LANES, "each request of a batch has a lane");

typedef struct batch {
    tcg_shared shared;
    const tricg_direct *direct;
    int count;
    tcg_job job[TRICG_BATCH_MAX];
    tricg_error refusal[TRICG_BATCH_MAX];
    bool waiting[TRICG_BATCH_MAX]; /* for the steps of its CG, or for the factor */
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

static void lay_out_shared(tcg_shared *shared, tcg_arena *arena, int triplets,
                           size_t direct_scratch)
{
    size_t order = tcg_order(shared->W.system);
    shared->two_sided = tcg_tricg_take(arena, &shared->W.op, triplets);
    shared->assessor.W = &shared->W;
    shared->assessor.plain = tcg_take_doubles(arena, order);
    shared->assessor.size = tcg_take_doubles(arena, order);
    shared->direct_scratch = tcg_take_doubles(arena, direct_scratch);
}

static void lay_out(batch *B, tcg_arena *arena, const tricg_system *system, tricg_pool *pool)
{
    int triplets = 0;
    tcg_whitened_take(&B->shared.W, arena, system, pool, B->count);
    for (int i = 0; i < B->count; i++) {
        if (!B->refusal[i].code) {
            B->direct = B->job[i].request.direct;
            triplets = tcg_request_triplets(&B->job[i].request);
            tcg_job_take(&B->job[i], arena, &B->shared.W.op, triplets);
        }
    }
    lay_out_shared(&B->shared, arena, triplets,
                   B->direct ? tcg_direct_scratch(B->direct) *
                                   tcg_lanes_for(system->kernels, B->count)->lanes
                             : 0);
}

size_t tricg_workspace_need(const tricg_system *system, int requests)
{
    int triplets = system->short_total < TCG_LARGEST_K ? (int)system->short_total : TCG_LARGEST_K;
    tcg_arena arena = {0};
    tcg_shared shared;
    tcg_whitened_take(&shared.W, &arena, system, NULL, requests);
    for (int i = 0; i < requests; i++) {
        tcg_job_take(&(tcg_job){0}, &arena, &shared.W.op, triplets);
    }
    lay_out_shared(&shared, &arena, triplets,
                   2 * (size_t)tcg_order(system) * tcg_lanes_for(system->kernels, requests)->lanes);

    /* A solver keeps the right-hand sides, and may change the weight. */
    tcg_take_doubles(&arena, (size_t)requests * tcg_order(system));
    tcg_take_doubles(&arena, 2 * (size_t)tcg_short_order(system) *
                                 tcg_lanes_for(system->kernels, requests)->lanes);
    return arena.used;
}

static void settle(batch *B, int i, bool waiting)
{
    B->waiting[i] = waiting;
    if (!waiting) {
        tricg_result result = tcg_job_end(&B->shared, &B->job[i]);
        B->done(B->context, i, &result, NULL);
    }
}

/* These take the waiting jobs a step further, and are false if there were none. */
static bool step_iterations(batch *B)
{
    tcg_cg *lanes[TCG_MAX_LANES];
    int active = 0;
    for (int i = 0; i < B->count; i++) {
        while (B->waiting[i] && B->job[i].cg.done) {
            settle(B, i, tcg_job_resume(&B->shared, &B->job[i]));
        }
        if (B->waiting[i]) {
            lanes[active++] = &B->job[i].cg;
        }
    }
    tcg_cg_run(&B->shared.W.op, &B->shared.triplets, lanes, active);
    return active > 0;
}

static bool step_directly(batch *B)
{
    double *lanes[TCG_MAX_LANES];
    int active = 0;
    for (int i = 0; i < B->count; i++) {
        if (B->waiting[i]) {
            lanes[active++] = B->job[i].dz;
        }
    }
    if (active > 0) {
        tcg_direct_solve(B->direct, &B->shared.W.op.team, active, lanes, B->shared.direct_scratch);
    }
    for (int i = 0; i < B->count; i++) {
        if (B->waiting[i]) {
            settle(B, i, tcg_job_resume(&B->shared, &B->job[i]));
        }
    }
    return active > 0;
}

static void run(batch *B)
{
    tcg_shared *shared = &B->shared;
    tcg_gauge_measure(shared->W.system, shared->two_sided.w[0]); /* and the three after it */
    for (int i = 0; i < B->count; i++) {
        if (B->refusal[i].code || tcg_job_begin(shared, &B->job[i], &B->refusal[i])) {
            B->done(B->context, i, NULL, &B->refusal[i]);
        } else {
            settle(B, i, tcg_job_advance(shared, &B->job[i]));
        }
    }
    while (B->direct ? step_directly(B) : step_iterations(B)) {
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
    tcg_arena arena = {0};
    lay_out(&B, &arena, system, workspace->pool);
    code = check_company(&B, error);
    code = code ? code : tcg_workspace_lend(workspace, &arena, error);
    if (code == TRICG_OK) {
        lay_out(&B, &arena, system, workspace->pool);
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
