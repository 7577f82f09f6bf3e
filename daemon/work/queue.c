#include "work/queue.h"

#include "base/process.h"

static const proto_error TOO_LATE = {PROTO_BUSY, "no worker was free before the timeout"};

/* No process may fill more than half of the queue, and no user more than three quarters. */
bool queue_admit(queue_t *queue, ticket_t *ticket, proto_error *error)
{
    const share_t *process = share_process(ticket->share);
    int limit = queue->limit;
    if (ticket->admitted) {
        return true;
    }
    if (queue->shares.requests >= limit || process->requests >= limit - limit / 2 ||
        process->parent->requests >= limit - limit / 4) {
        return proto_fail(
            error, PROTO_BUSY,
            "the daemon is busy: %d requests are pending, %d of them from this process",
            queue->shares.requests, process->requests);
    }
    ticket->admitted = true;
    share_count_request(ticket->share, 1, process_seconds());
    return true;
}

void ticket_end(ticket_t *ticket)
{
    if (ticket->admitted) {
        share_count_request(ticket->share, -1, process_seconds());
    }
    release(ticket->share);
}

void queue_add(queue_t *queue, job_t *first)
{
    job_t **end = &queue->first;
    while (*end) {
        end = &(*end)->next;
    }
    *end = first;
}

void queue_begin(queue_t *queue, ticket_t *ticket)
{
    if (!ticket->begun) {
        histogram_add(&queue->seconds, process_seconds() - ticket->arrived);
    }
    ticket->begun = true;
}

static void drop(job_t **link, const proto_error *why)
{
    job_t *job = *link;
    *link = job->next;
    job->error = *why;
    job->kind->finish(job);
}

void queue_prune(queue_t *queue, double now, bool stopping)
{
    for (job_t **link = &queue->first; *link;) {
        const ticket_t *ticket = (*link)->ticket;
        if (ticket_is_cancelled(ticket) || (stopping && !ticket->begun)) {
            drop(link, &DAEMON_STOPPING);
        } else if (!ticket->begun && ticket->deadline > 0 && now > ticket->deadline) {
            drop(link, &TOO_LATE);
        } else {
            link = &(*link)->next;
        }
    }
}

/* The jobs of a ticket follow each other, and its last one stands for all. */
static bool is_displaceable(const job_t *job)
{
    return !job->ticket->begun && !(job->next && job->next->ticket == job->ticket);
}

static size_t count_inputs(reclaimer_t *owner, int kinds)
{
    size_t bytes = 0;
    const job_t *job = kinds & RECLAIM_REQUESTS ? OWNER_OF(owner, queue_t, reclaimer)->first : NULL;
    for (; job; job = job->next) {
        bytes += is_displaceable(job) ? job->ticket->input->bytes : 0;
    }
    return bytes;
}

bool queue_displace(queue_t *queue)
{
    const ticket_t *latest = NULL;
    for (const job_t *job = queue->first; job; job = job->next) {
        if (is_displaceable(job) && (!latest || job->ticket->first_tried >= latest->first_tried)) {
            latest = job->ticket;
        }
    }
    job_t **link = &queue->first;
    while (latest && (*link)->ticket != latest) {
        link = &(*link)->next;
    }
    for (bool more = latest != NULL; more;) {
        more = !is_displaceable(*link);
        drop(link, &DAEMON_MEMORY_IN_USE);
    }
    return latest != NULL;
}

static bool displace(reclaimer_t *owner, int kind)
{
    return kind == RECLAIM_REQUESTS && queue_displace(OWNER_OF(owner, queue_t, reclaimer));
}

void queue_open(queue_t *queue, ledger_t *ledger, int limit)
{
    *queue = (queue_t){.shares = {.count = {.holders = 1}},
                       .limit = limit,
                       .reclaimer = {.count = count_inputs, .reclaim = displace}};
    ledger_register(ledger, &queue->reclaimer);
}
