/* The queue of jobs, and the turns that works take on the cores.
 *
 * Everything here belongs to the loop, except that a work's `run` is called on a worker. The loop
 * hands a work to one idle worker, and does not touch it again until `finish`, which comes through
 * the inbox. Every job is either claimed or dropped, exactly once.
 *
 * There are as many slots as --workers says, and more threads. When a waiting share is due before a
 * running one, that one loses its slot: its thread sleeps at the next iteration, with all its
 * state, until its turn comes again. Work that cannot sleep, such as a factorisation, just runs on.
 */
#ifndef DAEMON_SCHEDULER_H
#define DAEMON_SCHEDULER_H

#include "base/inbox.h"
#include "proto/error.h"
#include "work/share.h"

#include <tricg.h>

typedef struct work {
    void (*run)(struct work *);
    void (*finish)(struct work *);
    struct worker *worker;
} work;

typedef struct job {
    struct job *next;
    const struct job_kind *kind;
    struct request *request;
    const void *subject; /* jobs with the same one could share a batch; may be NULL */
    size_t need;         /* bytes that it will ask for, if that is known */
} job;

typedef struct job_kind {
    /* The work that does this job; NULL if memory ran out. It may unlink later jobs and do them
     * too.
     */
    work *(*claim)(job *);
    void (*drop)(job *, const proto_error *why);
    bool (*is_ready)(const job *); /* NULL: always */
    bool exclusive; /* it changes what the request's name stands for, so those take turns */
} job_kind;

typedef struct scheduler {
    struct server *server;
    job *queue;
    share shares; /* the root */
    struct worker *workers;
    int slots;
    int started, running; /* works that have a thread, and those that also have a slot */
    uv_timer_t turns;
    tricg_pool *pool;
    atomic_bool crowded; /* something is waiting and no slot is free */
} scheduler;

bool scheduler_open(scheduler *S, struct server *server, int slots);

/* Requires that nothing has been started. */
void scheduler_close(scheduler *S);

/* Gives a request its place among the bounded few, which it keeps until it is answered. */
bool scheduler_admit(scheduler *S, struct request *R, proto_error *error);

/* Appends a list of jobs, of a request that has been admitted. */
void scheduler_add(scheduler *S, job *first);

/* Starts what can be started. Call it after anything that may let a job run. */
void scheduler_dispatch(scheduler *S);

/* Drops the jobs that will not run: cancelled, or out of time or of a daemon before they began. */
void scheduler_prune(scheduler *S);

/* What the workspaces of idle workers hold. */
size_t scheduler_idle_bytes(const scheduler *S);

/* Makes another share, or none, pay for a worker's time from now on. */
void scheduler_assign(scheduler *S, struct worker *W, share *payer);

#endif
