#include "ops/factor.h"

typedef struct factoring {
    operation_t operation; /* with no request */
    ticket_t ticket;
    learning_t *learning; /* which tells when the entry is out of reach */
} factoring_t;

static bool admit(void *context, size_t bytes, const char *what, bool optional)
{
    job_t *job = context;
    return optional ? charge_try(&job->memory, bytes)
                    : job_reserve(job, &job->memory, bytes, what, &(proto_error){0});
}

static void changed(void *context)
{
    operation_t *operation = context;
    entry_recount(operation->entry);
    charge_set(&operation->job.memory, 0);
}

static bool is_still_wanted(void *context, const tricg_progress *progress)
{
    (void)progress;
    const factoring_t *factoring = context;
    job_yield(&factoring->operation.job);
    return !atomic_load(&factoring->learning->abandoned) &&
           !atomic_load(&factoring->operation.service->scheduler->stopping);
}

static bool is_ready(const job_t *job)
{
    return !entry_is_being_factored(((const operation_t *)job)->entry);
}

/* After a failure the solves try for themselves, and report it. */
static void run(job_t *job)
{
    tricg_call call = {sizeof call, .workspace = job_workspace(job, 0, NULL), .context = job, admit,
                       changed};
    tricg_solver_factor(OWNER_OF(job, operation_t, job)->entry->solver, &call, is_still_wanted,
                        NULL);
    changed(job);
}

static void finish(job_t *job)
{
    factoring_t *factoring = OWNER_OF(job, factoring_t, operation.job);
    factoring->operation.entry->factor_ahead = false;
    factoring->operation.entry->solving--;
    ticket_end(&factoring->ticket);
    release(factoring->learning);
    operation_end(&factoring->operation);
}

/* It has a share beside its client's, so that it cannot keep that from its turn. */
static bool start(service_t *service, const ticket_t *asking, entry_t *entry)
{
    static const job_kind_t KIND = {run, finish, is_ready, NULL};
    const share_t *process = share_process(asking->share);
    queue_t *queue = &service->scheduler->queue;
    factoring_t *factoring = calloc(1, sizeof *factoring);
    if (!factoring) {
        return false;
    }
    ticket_t *ticket = &factoring->ticket;
    *ticket =
        (ticket_t){share_create(&queue->shares, process->parent->key, process->key, 0),
                   .arrived = asking->arrived, .first_tried = asking->first_tried, .begun = true};
    if (!ticket->share || !queue_admit(queue, ticket, &(proto_error){0})) {
        ticket_end(ticket);
        free(factoring);
        return false;
    }
    factoring->operation = (operation_t){
        {&KIND, ticket, .memory = charge_on(service->ledger, USE_SYSTEMS)}, .service = service};
    operation_hold(&factoring->operation, entry);
    factoring->learning = hold(entry->learning);
    entry->factor_ahead = true;
    entry->solving++;
    queue_add(queue, &factoring->operation.job);
    return true;
}

void factor_ahead(service_t *service, ticket_t *ticket, entry_t *entry)
{
    if (ticket->deadline > 0 && !entry_solver_info(entry).factored &&
        (entry->factor_ahead || start(service, ticket, entry))) {
        queue_begin(&service->scheduler->queue, ticket);
    }
}
