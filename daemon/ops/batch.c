#include "ops/batch.h"

#include "base/log.h"
#include "base/process.h"
#include "ops/not_finite.h"

#include <math.h>

static void hand_back(batch_t *batch, column_t *column)
{
    if (++batch->ended < batch->count) {
        inbox_post(&batch->operation.job.worker->all->inbox, &column->ended, batch->ended_early);
    } else {
        batch->last = column;
    }
}

static void done(void *context, int index, const tricg_result *result, const tricg_error *error)
{
    batch_t *batch = context;
    column_t *column = batch->columns[index];
    if (result) {
        column->result = *result;
    } else if (error->code == TRICG_NO_MEMORY && batch->refusal.code) {
        column->job.error = batch->refusal;
    } else if (error->code != TRICG_NOT_FINITE ||
               !not_finite_locate(&column->solve->request->arguments, &column->asked,
                                  column->solve->m, column->solve->n, &column->job.error)) {
        library_succeeded(error->code, error, &column->job.error);
    }
    hand_back(batch, column);
}

static bool is_still_wanted(void *context, const tricg_progress *progress)
{
    column_t *column = context;
    trace_record(&column->trace, progress->iterations, progress->residual);
    request_report(column->solve->request, progress->iterations, progress->residual,
                   progress->triplets);
    job_yield(&column->batch->operation.job);
    return !ticket_is_cancelled(column->job.ticket);
}

/* A solve that can go on iterating does not wait for the factor's memory. */
static bool admit(void *context, size_t bytes, const char *what, bool optional)
{
    batch_t *batch = context;
    job_t *job = &batch->operation.job;
    bool waits = batch->direct || entry_lacks_split(batch->operation.entry);
    return optional ? charge_try(&job->memory, bytes)
                    : (waits ? job_reserve : job_reserve_optional)(job, &job->memory, bytes, what,
                                                                   &batch->refusal);
}

static void changed(void *context)
{
    batch_t *batch = context;
    entry_t *entry = batch->operation.entry;
    entry_recount(entry);
    charge_set(&batch->operation.job.memory, 0);
    pthread_mutex_lock(&entry->lock);
    tricg_solver_info info = entry_solver_info(entry);
    bool chose =
        info.reason[0] && atomic_exchange(&entry->marked_direct, info.direct) != info.direct;
    pthread_mutex_unlock(&entry->lock);
    if (chose) {
        log_info("%s is now solved %s: %s", entry->title, info.direct ? "directly" : "by iteration",
                 info.reason);
        store_mark_direct(entry->store, &batch->learning->label, info.direct,
                          &batch->learning->abandoned);
    }
}

static void learnt(void *context, const tricg_subspace *subspace, bool finished,
                   const tricg_error *error)
{
    learning_call_keep(&((batch_t *)context)->first, subspace, finished, error);
}

static bool serve(batch_t *batch, tricg_workspace *workspace, proto_error *error)
{
    const tricg_request *requests[TRICG_BATCH_MAX] = {0};
    for (int i = 0; i < batch->count; i++) {
        tricg_request *asked = &batch->columns[i]->asked;
        double deadline = batch->columns[i]->job.ticket->deadline;
        asked->timeout = deadline > 0 ? fmax(deadline - process_seconds(), 1e-9) : 0;
        asked->monitor = is_still_wanted;
        asked->context = batch->columns[i];
        requests[i] = asked;
    }
    tricg_call call = {sizeof call,
                       (tricg_method)batch->method,
                       workspace,
                       done,
                       batch,
                       admit,
                       changed,
                       .learning = batch->first.learning ? &batch->first.options : NULL,
                       batch->first.epoch,
                       learnt};
    tricg_error cause;
    return library_succeeded(
        tricg_solver_serve(batch->operation.entry->solver, &call, requests, batch->count, &cause),
        &cause, error);
}

void batch_run(job_t *job)
{
    batch_t *batch = OWNER_OF(job, batch_t, operation.job);
    const tricg_system *system = batch->operation.entry->system;
    proto_error error;
    tricg_workspace *workspace =
        job_workspace(job, tricg_workspace_need(system, batch->count), &error);
    if (!workspace || !serve(batch, workspace, &error)) {
        for (int i = 0; i < batch->count; i++) {
            batch->columns[i]->job.error = error;
            hand_back(batch, batch->columns[i]);
        }
    }
    changed(batch);
}
