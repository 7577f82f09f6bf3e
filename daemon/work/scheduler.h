/* The queue of jobs and the workers that run them.
 *
 * Everything here belongs to the loop, except that a work's `run` is called on a worker. The loop
 * hands a work to one idle worker, and does not touch it again until `finish`, which comes through
 * the inbox. Every job is either claimed or dropped, exactly once.
 */
#ifndef DAEMON_SCHEDULER_H
#define DAEMON_SCHEDULER_H

#include "proto/error.h"
#include "work/inbox.h"

#include <tricg.h>

typedef struct work {
    void (*run)(struct work *, tricg_workspace *);
    void (*finish)(struct work *);
} work;

typedef struct job {
    struct job *next;
    const struct job_kind *kind;
    struct request *request;
} job;

typedef struct job_kind {
    /* The work that does this job, or NULL if it must wait. It may unlink later jobs, and do them
     * too. */
    work *(*claim)(job *);
    void (*drop)(job *, const proto_error *why);
} job_kind;

typedef struct scheduler {
    struct server *server;
    job *queue;
    struct worker *workers;
    int worker_count, running;
    tricg_pool *pool;
    atomic_bool crowded; /* jobs are waiting and no worker is idle */
} scheduler;

bool scheduler_open(scheduler *S, struct server *server, int workers);

/* Requires that nothing is running. */
void scheduler_close(scheduler *S);

void scheduler_add(scheduler *S, job *added);

/* Starts what can be started. Call it after anything that may let a job run. */
void scheduler_dispatch(scheduler *S);

/* Drops the jobs of requests that are cancelled, or out of time before they began. */
void scheduler_prune(scheduler *S);

#endif
