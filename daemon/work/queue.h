/* The jobs that have no worker yet, and the bounds on their requests. It belongs to the loop. */
#ifndef DAEMON_QUEUE_H
#define DAEMON_QUEUE_H

#include "base/histogram.h"
#include "work/job.h"

typedef struct queue {
    job_t *first;
    share_t shares;      /* the root */
    int limit;           /* of tickets */
    histogram_t seconds; /* until a ticket's first job began */
    reclaimer_t reclaimer;
} queue_t;

void queue_open(queue_t *queue, ledger_t *ledger, int limit);

/* Gives a ticket its place among the bounded few, which it keeps until ticket_end. */
bool queue_admit(queue_t *queue, ticket_t *ticket, proto_error *error);
void ticket_end(ticket_t *ticket);

/* Appends a list of jobs. */
void queue_add(queue_t *queue, job_t *first);

/* From now on the ticket's jobs are dropped only if it is cancelled. */
void queue_begin(queue_t *queue, ticket_t *ticket);

/* Fails the latest request that has not begun as "busy", if there is one. */
bool queue_displace(queue_t *queue);

/* Drops the jobs that will not run: cancelled, or out of time or of a daemon before they began. */
void queue_prune(queue_t *queue, double now, bool stopping);

#endif
