/* A slice gives way to waiting jobs, but a daemon that is never idle would then never finish. So
 * solves earn their system credit, which a slice may spend on keeping jobs waiting. */
#include "ops/learn.h"

#include "base/process.h"

#include <math.h>

static const double SHORTEST_TURN = 0.05; /* seconds of credit that let a slice jump the queue */
static const double LONGEST_TURN = 1;

typedef struct slice {
    operation_t operation; /* with no request */
    loan_t loan;
    double allowance, spent, last_step;
} slice_t;

typedef struct watch {
    tricg_monitor monitor;
    void *context;
    int triplets;
} watch_t;

static bool note_triplets(void *context, const tricg_progress *progress)
{
    watch_t *watch = context;
    watch->triplets = progress->triplets;
    return watch->monitor(watch->context, progress);
}

static int published(const loan_t *loan)
{
    return loan->learning->snapshot ? loan->learning->snapshot->info.triplets : 0;
}

void learn_step(loan_t *loan, const job_t *job, tricg_monitor monitor, void *context)
{
    const tricg_system *system = loan->entry->system;
    if (learning_is_only_stored(loan->learning)) {
        loan_read(loan, job, system);
        return;
    }
    if (loan->finished) {
        loan_save(loan); /* which had failed */
        return;
    }
    tricg_error cause;
    watch_t watch = {monitor, context, 0};
    tricg_workspace *workspace =
        job_workspace(job, tricg_workspace_need(system, 1), loan->asked_for ? &loan->error : NULL);
    if (!workspace && !loan->error.code) {
        proto_set_error(&loan->error, PROTO_NO_MEMORY, "there is no room for a workspace");
    }
    if (workspace && loan_make_learner(loan, job, system) &&
        library_succeeded(tricg_learn(loan->learner, workspace, note_triplets, &watch, &cause),
                          &cause, &loan->error) &&
        (watch.triplets > published(loan) || tricg_learner_finished(loan->learner))) {
        loan_conclude(loan, job);
    }
}

static bool may_go_on(void *context, const tricg_progress *progress)
{
    slice_t *slice = context;
    const scheduler_t *scheduler = slice->operation.service->scheduler;
    double now = process_seconds();
    bool crowded = atomic_load(&scheduler->crowded);
    slice->spent += crowded && progress->iterations > 0 ? now - slice->last_step : 0;
    slice->last_step = now;
    return progress->iterations == 0 ||
           (progress->triplets <= published(&slice->loan) &&
            !atomic_load(&slice->loan.learning->abandoned) && !atomic_load(&scheduler->stopping) &&
            !(crowded && slice->spent >= slice->allowance));
}

static void run(job_t *job)
{
    slice_t *slice = OWNER_OF(job, slice_t, operation.job);
    learn_step(&slice->loan, job, may_go_on, slice);
}

static void finish(job_t *job)
{
    slice_t *slice = OWNER_OF(job, slice_t, operation.job);
    slice->loan.learning->credit -= slice->spent;
    slice->operation.service->learning = false;
    loan_end(&slice->loan);
    operation_end(&slice->operation);
}

static bool needs_slice(const entry_t *entry, const ledger_t *ledger, bool overdue, double now)
{
    const learning_t *learning = entry->learning;
    if (!entry->system || learning->lent || now < learning->retry_at) {
        return false;
    }
    if (learning_is_only_stored(learning)) {
        return learning->saved_bytes + 2 * tricg_workspace_need(entry->system, 1) <
               ledger_unused(ledger);
    }
    if (learning->state == LEARNING_BEGUN) {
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
    slice->loan = loan_begin(entry, service->ledger, ledger_available(service->ledger, FOR_SPEED));
    slice->allowance = fmin(entry->learning->credit, LONGEST_TURN);
    service->learning = service->learnt_last = true;
    return &slice->operation.job;
}
