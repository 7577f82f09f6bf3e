/* A piece of work, as the scheduler sees it: callbacks, a share of the cores and a need for memory.
 *
 * A job belongs to the loop, except while `run` has it on a worker. It ends in exactly one call of
 * `finish`: after `run`, or with its error set if it is dropped from the queue.
 */
#ifndef DAEMON_JOB_H
#define DAEMON_JOB_H

#include "base/ledger.h"
#include "work/share.h"

typedef enum ticket_state { TICKET_OPEN, TICKET_CANCELLED, TICKET_COMMITTED } ticket_state_t;

extern const proto_error DAEMON_STOPPING, DAEMON_MEMORY_IN_USE;

/* A place in the queue, which the jobs of one request have in common. */
typedef struct ticket {
    share_t *share;
    const charge_t *input;    /* that dropping its jobs would free; may be NULL */
    double arrived, deadline; /* the latter 0 if there is none */
    double first_tried;       /* before it was told "busy"; the earliest has first call on memory */
    bool admitted, begun;
    _Atomic ticket_state_t state;
} ticket_t;

/* Cancelling and committing exclude each other, on any threads. Returns whether `state` stands. */
static inline bool ticket_settle(ticket_t *ticket, ticket_state_t state)
{
    ticket_state_t found = TICKET_OPEN;
    return atomic_compare_exchange_strong(&ticket->state, &found, state) || found == state;
}

static inline bool ticket_is_cancelled(const ticket_t *ticket)
{
    return atomic_load(&ticket->state) == TICKET_CANCELLED;
}

typedef struct job {
    const struct job_kind *kind;
    ticket_t *ticket;    /* NULL in the background */
    const char *key;     /* jobs with equal keys take turns; may be NULL */
    const void *subject; /* jobs with the same one could share a batch; may be NULL */
    size_t need;         /* of workspace, if that is known */
    size_t pinned;       /* bytes that it keeps from being reclaimed, besides those and its input */
    charge_t memory;     /* of what it is making */
    proto_error error;

    struct job *next;
    struct worker *worker;
} job_t;

typedef struct job_kind {
    void (*run)(job_t *job);
    void (*finish)(job_t *job);
    bool (*is_ready)(const job_t *job); /* NULL: always */

    /* Called when the job has its worker; may be NULL. Returns it, or another that is to run and
     * end it, or NULL if memory ran out. It may unlink later jobs, for that one to do too. */
    job_t *(*claim)(job_t *job);
} job_kind_t;

/* Puts the job beyond cancelling. Returns false, with its error set, if it must not take effect. */
bool job_commit(job_t *job);

#endif
