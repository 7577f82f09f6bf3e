/* A slice gives way to waiting jobs, but a daemon that is never idle would then never finish. So
 * solves earn their system credit, which a slice may spend on keeping jobs waiting. */
#include "ops/learn.h"

#include "base/process.h"
#include "systems/learning_call.h"

#include <math.h>

static const double SHORTEST_TURN = 0.05; /* seconds of credit that let a slice jump the queue */
static const double LONGEST_TURN = 1;

typedef struct slice {
    operation_t operation; /* with no request */
    learning_call_t call;
    int triplets; /* that solves already use */
    double allowance, spent, last_step;
} slice_t;

static bool may_go_on(void *context, const tricg_progress *progress)
{
    slice_t *slice = OWNER_OF(context, slice_t, call);
    const scheduler_t *scheduler = slice->operation.service->scheduler;
    double now = process_seconds();
    bool crowded = atomic_load(&scheduler->crowded);
    slice->spent += crowded && progress->iterations > 0 ? now - slice->last_step : 0;
    slice->last_step = now;
    return progress->iterations == 0 ||
           (progress->triplets <= slice->triplets &&
            !atomic_load(&slice->call.learning->abandoned) && !atomic_load(&scheduler->stopping) &&
            !(crowded && slice->spent >= slice->allowance));
}

static void run(job_t *job)
{
    slice_t *slice = OWNER_OF(job, slice_t, operation.job);
    learning_call_run(&slice->call, may_go_on);
}

static void finish(job_t *job)
{
    slice_t *slice = OWNER_OF(job, slice_t, operation.job);
    slice->call.learning->credit -= slice->spent;
    slice->operation.service->learning = false;
    learning_call_end(&slice->call);
    operation_end(&slice->operation);
}

static bool needs_slice(const entry_t *entry, const ledger_t *ledger, bool overdue, double now)
{
    const learning_t *learning = entry->learning;
    if (!entry->system || learning->has_job || now < learning->retry_at) {
        return false;
    }
    if (learning->saved && !entry_solver_info(entry).has_subspace) {
        return learning->saved_bytes + 2 * tricg_workspace_need(entry->system, 1) <
               ledger_unused(ledger);
    }
    if (entry_learning_state(entry) == LEARNING_BEGUN) {
        return tricg_solver_wants_learning(entry->solver, (tricg_method)learning->method) &&
               (!overdue || learning->credit >= SHORTEST_TURN);
    }
    return learning->unsaved.code;
}

job_t *learn_in_background(void *context, bool overdue)
{
    static const job_kind_t KIND = {run, finish, NULL, NULL};
    service_t *service = context;

    /* One slice at a time, and a request gets its turn between two that jump the queue. */
    bool allowed = !service->learning && !(overdue && service->learnt_last);
    service->learnt_last = service->learnt_last && !overdue;
    double now = process_seconds();
    entry_t *entry = allowed ? service->registry->first : NULL;
    while (entry && !needs_slice(entry, service->ledger, overdue, now)) {
        entry = entry->next;
    }
    slice_t *slice = entry ? calloc(1, sizeof *slice) : NULL;
    if (!slice) {
        return NULL;
    }
    slice->operation = (operation_t){{.kind = &KIND}, service, .entry = hold(entry)};
    slice->triplets = entry->learning->summary.triplets;
    slice->call = learning_call_begin(entry, &slice->operation.job, service->ledger,
                                      ledger_available(service->ledger, FOR_SPEED));
    slice->allowance = fmin(entry->learning->credit, LONGEST_TURN);
    service->learning = service->learnt_last = true;
    return &slice->operation.job;
}
