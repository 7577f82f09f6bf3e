/* A batch on its worker: what the system's solver needs from the daemon. */
#include "base/log.h"
#include "base/process.h"
#include "ops/batch.h"
#include "ops/lesson.h"
#include "server.h"
#include "work/worker.h"

#include <math.h>

_Static_assert((int)PROTO_METHOD_DEFLATED == TRICG_METHOD_DEFLATED &&
                   (int)PROTO_METHOD_TRICG == TRICG_METHOD_TRICG &&
                   (int)PROTO_METHOD_DIRECT == TRICG_METHOD_DIRECT &&
                   (int)PROTO_METHOD_AUTO == TRICG_METHOD_AUTO,
               "a method has one number");

static void done(void *context, int index, const tricg_result *result, const tricg_error *error)
{
    batch *B = context;
    column *C = B->columns[index];
    if (result) {
        C->result = *result;
    } else if (error->code == TRICG_NO_MEMORY && B->refusal.code) {
        C->error = B->refusal;
    } else {
        ops_succeeded(error->code, error, &C->error);
    }
    batch_hand_back(B, C);
}

static bool is_still_wanted(void *context, const tricg_progress *progress)
{
    column *C = context;
    trace_record(&C->trace, progress->iterations, progress->residual);
    request_report(C->job.request, progress->iterations, progress->residual, progress->triplets);
    work_yield(&C->batch->work);
    return !atomic_load(&C->job.request->cancelled);
}

static bool admit(void *context, size_t bytes, const char *what, bool optional)
{
    batch *B = context;
    return optional ? charge_try(&B->passing, bytes)
                    : work_reserve(&B->work, &B->passing, bytes, what, &B->refusal);
}

static void changed(void *context)
{
    batch *B = context;
    entry *E = B->entry;
    bool chose = choice_recount(&E->choice);
    charge_set(&B->passing, 0);
    if (chose) {
        tricg_solver_info info = choice_info(&E->choice);
        log_info("\"%s\" is now solved %s: %s", E->name, info.direct ? "directly" : "by iteration",
                 info.reason);
        store_mark_direct(&B->server->store, &B->cache->label, info.direct, &B->cache->abandoned);
    }
}

static bool serve(batch *B, tricg_workspace *workspace, proto_error *error)
{
    const tricg_request *requests[TRICG_BATCH_MAX] = {0};
    for (int i = 0; i < B->count; i++) {
        tricg_request *asked = &B->columns[i]->request;
        double deadline = B->columns[i]->job.request->deadline;
        asked->timeout = deadline > 0 ? fmax(deadline - process_seconds(), 1e-9) : 0;
        asked->learner = B->lesson.learner;
        asked->subspace = B->snapshot ? B->snapshot->subspace : NULL;
        asked->monitor = is_still_wanted;
        asked->context = B->columns[i];
        requests[i] = asked;
    }
    tricg_call call = {sizeof call, (tricg_method)B->method, workspace, done, B, admit, changed};
    tricg_error cause;
    return ops_succeeded(
        tricg_solver_serve(B->entry->choice.solver, &call, requests, B->count, &cause), &cause,
        error);
}

/* After a refusal the next right-hand side is the first, and if the solver has taken another way
 * nothing is worth keeping. */
static void conclude_learning(batch *B)
{
    if (B->lesson.learner && B->last->error.code == PROTO_OK &&
        strcmp(B->last->result.method, "tricg-dr") == 0 &&
        B->last->result.weight == B->entry->info.weight) {
        lesson_conclude(&B->lesson, &B->work, B->cache);
    } else {
        tricg_learner_free(B->lesson.learner);
        B->lesson.learner = NULL;
    }
}

void batch_run(work *W)
{
    batch *B = OWNER_OF(W, batch, work);
    const tricg_system *system = B->entry->system;
    proto_error error;
    B->passing = charge_on(&B->server->ledger, USE_SYSTEMS);
    tricg_workspace *workspace = work_workspace(W, tricg_workspace_need(system, B->count), &error);
    if (workspace && B->learning) {
        lesson_begin(&B->lesson, W, system);
    }
    if (!workspace || !serve(B, workspace, &error)) {
        for (int i = 0; i < B->count; i++) {
            B->columns[i]->error = error;
            batch_hand_back(B, B->columns[i]);
        }
    }
    changed(B);
    conclude_learning(B);
}
