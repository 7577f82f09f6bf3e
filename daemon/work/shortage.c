#include "work/shortage.h"

#include "base/process.h"

#include <math.h>

static const double PATIENCE_SECONDS = 0.5;

static bool came_before(const worker_t *first, const worker_t *second)
{
    double lead = second->job->ticket->first_tried - first->job->ticket->first_tried;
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

/* With nothing left to run, only messages will still free anything. If that is slow, as for a
 * suspended client, holding others back would not help. */
static bool refuse_if_hopeless(worker_t *worker, size_t more)
{
    ledger_t *ledger = worker->all->ledger;
    ledger_measure_at_rest(ledger);
    worker->shortage->since = process_seconds();
    return more > ledger_available(ledger, FOR_RUNNING_JOB | IN_TRANSIT) &&
           refuse(worker, ledger_available(ledger, FOR_RUNNING_JOB));
}

static bool resolve(worker_t *worker, bool stalled)
{
    ledger_t *ledger = worker->all->ledger;
    const shortage_t *wanted = worker->shortage;
    const ticket_t *ticket = worker->job->ticket;
    size_t more = wanted->bytes - wanted->charge->bytes;
    size_t alone = ledger_room(ledger, held_bytes(worker));
    if (ticket_is_cancelled(ticket)) {
        return end(worker, &DAEMON_MEMORY_IN_USE);
    }
    if (charge_reserve(wanted->charge, wanted->bytes, FOR_RUNNING_JOB)) {
        return end(worker, NULL);
    }
    if (more > alone) {
        return refuse(worker, alone);
    }
    if (ticket->deadline > 0 && process_seconds() > ticket->deadline) {
        return end(worker, &DAEMON_MEMORY_IN_USE);
    }
    size_t available = ledger_available(ledger, FOR_RUNNING_JOB);
    worker_t *later = last_worth_failing(worker, stalled            ? 0
                                                 : more > available ? more - available
                                                                    : SIZE_MAX);
    return later ? end(later, &DAEMON_MEMORY_IN_USE) : stalled && refuse_if_hopeless(worker, more);
}

bool shortages_resolve(workers_t *workers, bool stalled)
{
    worker_t *worker = workers->waiting > 0 ? next_waiting(workers, NULL) : NULL;
    while (worker && !resolve(worker, stalled)) {
        worker = stalled ? NULL : next_waiting(workers, worker);
    }
    return worker != NULL;
}

bool shortage_holds_back_others(const workers_t *workers, double since, double now)
{
    bool holds = now - since > PATIENCE_SECONDS;
    for (const worker_t *each = workers->first; holds && each; each = each->next) {
        holds = !each->job || each->shortage || now - each->started < (now - since) / 2;
    }
    return holds;
}

double shortages_barrier(const workers_t *workers, double now)
{
    const worker_t *first = workers->waiting > 0 ? next_waiting(workers, NULL) : NULL;
    return first && first->job && shortage_holds_back_others(workers, first->shortage->since, now)
               ? first->job->ticket->first_tried
               : INFINITY;
}
