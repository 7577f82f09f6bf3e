#include "work/shortage.h"

#include "base/process.h"

#include <math.h>

static const double PATIENCE_SECONDS = 0.5;

static const proto_error MAKE_WAY = DAEMON_MEMORY_IN_USE;

static bool came_before(const worker_t *first, const worker_t *second)
{
    double lead = second->job->ticket->arrived - first->job->ticket->arrived;
    return lead > 0 || (lead == 0 && first->started < second->started);
}

/* The waiting worker that came next after that one, or else first. */
static worker_t *next_waiting(const workers_t *workers, const worker_t *after)
{
    worker_t *next = NULL;
    for (worker_t *each = workers->first; each; each = each->next) {
        if (each->shortage && (!after || came_before(after, each)) &&
            (!next || came_before(each, next))) {
            next = each;
        }
    }
    return next;
}

static size_t input_bytes(const worker_t *worker)
{
    const charge_t *input = worker->job->ticket->input;
    return input ? input->bytes : 0;
}

static size_t held_bytes(const worker_t *worker)
{
    const job_t *job = worker->job;
    return input_bytes(worker) + job->pinned + job->memory.bytes +
           (worker->has_workspace ? worker->memory.bytes : 0);
}

/* Returns true. */
static bool end(worker_t *worker, const proto_error *refusal)
{
    worker->shortage->granted = !refusal;
    if (refusal) {
        *worker->shortage->error = *refusal;
    }
    worker->shortage = NULL;
    worker->all->waiting--;
    return true;
}

static bool refuse(worker_t *worker, size_t more_available)
{
    const shortage_t *wanted = worker->shortage;
    proto_error error;
    ledger_refuse(worker->all->ledger, wanted->what, wanted->bytes,
                  wanted->charge->bytes + more_available, &error);
    return end(worker, &error);
}

/* The last to come, if the memory of all those after this one would cover what it lacks. */
static worker_t *last_worth_failing(const worker_t *worker, size_t lacking)
{
    worker_t *last = NULL;
    size_t held = 0;
    for (worker_t *each = worker->all->first; each; each = each->next) {
        if (each->shortage && came_before(worker, each)) {
            held += held_bytes(each);
            last = !last || came_before(last, each) ? each : last;
        }
    }
    return held >= lacking ? last : NULL;
}

/* With nothing left to run, only replies on their way out will still free anything. */
static bool break_stall(worker_t *worker, size_t more)
{
    ledger_t *ledger = worker->all->ledger;
    if (ledger_reclaim(ledger, RECLAIM_SPARE | RECLAIM_REQUESTS)) {
        return true;
    }
    ledger_measure_again(ledger);
    size_t available = ledger_available(ledger, FOR_RUNNING_JOB);
    return more > available + atomic_load(&ledger->by_use[USE_UPLOADS]) - input_bytes(worker) &&
           refuse(worker, available);
}

static bool resolve(worker_t *worker, bool stalled)
{
    ledger_t *ledger = worker->all->ledger;
    const shortage_t *wanted = worker->shortage;
    const ticket_t *ticket = worker->job->ticket;
    size_t more = wanted->bytes - wanted->charge->bytes;
    size_t taken = ledger->permanent + held_bytes(worker);
    size_t alone = taken < ledger->limit ? ledger->limit - taken : 0;
    if (ticket_is_cancelled(ticket)) {
        return end(worker, &MAKE_WAY);
    }
    if (charge_reserve(wanted->charge, wanted->bytes, FOR_RUNNING_JOB)) {
        return end(worker, NULL);
    }
    if (more > alone) {
        return refuse(worker, alone);
    }
    if (ticket->deadline > 0 && process_seconds() > ticket->deadline) {
        return end(worker, &MAKE_WAY);
    }
    size_t available = ledger_available(ledger, FOR_RUNNING_JOB);
    worker_t *later = last_worth_failing(worker, stalled            ? 0
                                                 : more > available ? more - available
                                                                    : SIZE_MAX);
    return later ? end(later, &MAKE_WAY) : stalled && break_stall(worker, more);
}

bool shortages_resolve(workers_t *workers, bool stalled)
{
    worker_t *worker = workers->waiting > 0 ? next_waiting(workers, NULL) : NULL;
    while (worker && !resolve(worker, stalled)) {
        worker = stalled ? NULL : next_waiting(workers, worker);
    }
    return worker != NULL;
}

/* There is none while a long job is running, since that may be what it is waiting for. */
double shortages_barrier(const workers_t *workers, double now)
{
    const worker_t *first = workers->waiting > 0 ? next_waiting(workers, NULL) : NULL;
    double waited = first ? now - first->shortage->since : 0;
    if (!first || !first->job || waited < PATIENCE_SECONDS) {
        return INFINITY;
    }
    for (const worker_t *each = workers->first; each; each = each->next) {
        if (each->job && !each->shortage && now - each->started > waited / 2) {
            return INFINITY;
        }
    }
    return first->job->ticket->arrived;
}
