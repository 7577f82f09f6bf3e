#include "ops/batch.h"

#include "base/log.h"
#include "base/process.h"

#include <math.h>
#include <string.h>

_Static_assert((int)PROTO_METHOD_DEFLATED == TRICG_METHOD_DEFLATED &&
                   (int)PROTO_METHOD_TRICG == TRICG_METHOD_TRICG &&
                   (int)PROTO_METHOD_DIRECT == TRICG_METHOD_DIRECT &&
                   (int)PROTO_METHOD_AUTO == TRICG_METHOD_AUTO,
               "a method has one number");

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
    } else {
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
    return optional ? charge_try(&job->memory, bytes)
                    : (batch->direct ? job_reserve : job_reserve_optional)(job, &job->memory, bytes,
                                                                           what, &batch->refusal);
}

static void changed(void *context)
{
    batch_t *batch = context;
    entry_t *entry = batch->operation.entry;
    bool chose = entry_recount(entry);
    charge_set(&batch->operation.job.memory, 0);
    if (chose) {
        tricg_solver_info info = entry_solver_info(entry);
        log_info("%s is now solved %s: %s", entry->title, info.direct ? "directly" : "by iteration",
                 info.reason);
        store_mark_direct(entry->store, &batch->learning->label, info.direct,
                          &batch->learning->abandoned);
    }
}

static bool serve(batch_t *batch, tricg_workspace *workspace, proto_error *error)
{
    const tricg_request *requests[TRICG_BATCH_MAX] = {0};
    for (int i = 0; i < batch->count; i++) {
        tricg_request *asked = &batch->columns[i]->asked;
        double deadline = batch->columns[i]->job.ticket->deadline;
        asked->timeout = deadline > 0 ? fmax(deadline - process_seconds(), 1e-9) : 0;
        asked->learner = batch->loan.learner;
        asked->subspace = batch->snapshot ? batch->snapshot->subspace : NULL;
        asked->monitor = is_still_wanted;
        asked->context = batch->columns[i];
        requests[i] = asked;
    }
    tricg_call call = {sizeof call, (tricg_method)batch->method, workspace, done, batch, admit,
                       changed};
    tricg_error cause;
    return library_succeeded(
        tricg_solver_serve(batch->operation.entry->solver, &call, requests, batch->count, &cause),
        &cause, error);
}

/* After a refusal the next right-hand side is the first, and if the solver has taken another way
 * nothing is worth keeping. */
static void conclude_learning(batch_t *batch)
{
    const column_t *column = batch->last;
    if (batch->loan.learner && column->job.error.code == PROTO_OK &&
        strcmp(column->result.method, "tricg-dr") == 0 &&
        column->result.weight == batch->operation.entry->info.weight) {
        loan_conclude(&batch->loan, &batch->operation.job);
    } else {
        tricg_learner_free(batch->loan.learner);
        batch->loan.learner = NULL;
    }
}

void batch_run(job_t *job)
{
    batch_t *batch = OWNER_OF(job, batch_t, operation.job);
    const tricg_system *system = batch->operation.entry->system;
    proto_error error;
    tricg_workspace *workspace =
        job_workspace(job, tricg_workspace_need(system, batch->count), &error);
    if (workspace && batch->loan.learning) {
        loan_make_learner(&batch->loan, job, system);
    }
    if (!workspace || !serve(batch, workspace, &error)) {
        for (int i = 0; i < batch->count; i++) {
            batch->columns[i]->job.error = error;
            hand_back(batch, batch->columns[i]);
        }
    }
    changed(batch);
    conclude_learning(batch);
}
