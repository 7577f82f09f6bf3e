/* The turns that jobs take on the cores. It belongs to the loop, but for its atomic flags.
 *
 * There are as many slots as --workers says, and more threads. When a waiting share is due before a
 * running one, that one loses its slot: its thread sleeps at the next iteration, with all its
 * state, until its turn comes again. A job that cannot sleep, such as a factorisation, just runs
 * on.
 */
#ifndef DAEMON_SCHEDULER_H
#define DAEMON_SCHEDULER_H

#include "base/settings.h"
#include "work/queue.h"
#include "work/worker.h"

typedef struct scheduler {
    queue_t queue;
    workers_t workers;
    int slots, most_threads;
    uv_timer_t timer;
    reclaimer_t reclaimer;
    double short_of_memory_at; /* when a request last had to wait for it */

    /* A job for a spare slot, or NULL. With `overdue`, only one that may go before the queue. */
    job_t *(*background)(void *context, bool overdue);
    void *context;

    atomic_bool crowded; /* a request is waiting for a slot or for memory */
    atomic_bool stopping;
} scheduler_t;

bool scheduler_open(scheduler_t *scheduler, uv_loop_t *loop, ledger_t *ledger,
                    const settings_t *settings);

/* Requires that no job is running. */
void scheduler_close(scheduler_t *scheduler);

/* Drops what is hopeless, and starts what can be started. Call it after anything that may let a job
 * run. */
void scheduler_dispatch(scheduler_t *scheduler);

/* Whether a job with that key is running. */
bool scheduler_has_key(const scheduler_t *scheduler, const char *key);

/* Makes a running job another ticket's, or nobody's, from now on. */
void scheduler_assign(scheduler_t *scheduler, job_t *job, ticket_t *ticket);

#endif
