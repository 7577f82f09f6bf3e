/* A thread with a workspace, which runs one job at a time. */
#ifndef DAEMON_WORKER_H
#define DAEMON_WORKER_H

#include "base/inbox.h"
#include "work/job.h"

#include <tricg.h>

/* What a worker is waiting for, on its stack. */
typedef struct shortage {
    charge_t *charge;
    size_t bytes;
    const char *what;
    proto_error *error;
    double since;
    bool granted;
} shortage_t;

/* What the workers have in common. */
typedef struct workers {
    inbox_t inbox;
    ledger_t *ledger;
    tricg_pool *pool;

    /* The loop's: */
    struct worker *first;
    int started, running, waiting; /* with a job; with a slot too; and with a shortage */
    void (*finished)(struct worker *worker);
    void (*changed)(struct workers *workers); /* a slot is free */
} workers_t;

typedef struct worker {
    workers_t *all;
    job_t *job; /* written by the loop, and only while the thread waits for `go` */
    uv_thread_t thread;
    uv_sem_t go;
    event_t done;

    /* The thread's while `has_workspace`, and otherwise the loop's: */
    tricg_workspace *workspace;
    charge_t memory;

    /* Written by the loop, under the lock: */
    atomic_bool paused;
    uv_mutex_t lock;
    uv_cond_t resumed;

    /* The loop's: */
    struct worker *next;
    bool has_workspace;
    shortage_t *shortage;
    share_t *share; /* that pays for the job; NULL in the background */
    double started, turn_started, charged_until;
} worker_t;

/* ---- On the loop ---- */

/* One more idle worker, at the end of the list; NULL if it cannot be had. */
worker_t *worker_add(workers_t *all);
void worker_close(worker_t *worker);

void worker_start(worker_t *worker, job_t *job);
void worker_pause(worker_t *worker);
void worker_resume(worker_t *worker);

static inline bool worker_has_slot(const worker_t *worker)
{
    return worker->job && !atomic_load(&worker->paused);
}

void worker_free_workspace(worker_t *worker);

/* ---- Inside a job's `run` ---- */

/* Sleeps while the job has no slot. */
void job_yield(const job_t *job);

/* Has the loop make a call, and waits for it. */
void job_call_loop(const job_t *job, void (*call)(void *context), void *context);

/* For what is asked for: waits, without a slot, for memory that others hold. Fails as "busy" if the
 * request must make way and be sent again, and as "no_memory" if it can never fit. */
bool job_reserve(const job_t *job, charge_t *charge, size_t bytes, const char *what,
                 proto_error *error);

/* For what only makes solves faster: never waits. */
bool job_reserve_optional(const job_t *job, charge_t *charge, size_t bytes, const char *what,
                          proto_error *error);

/* The worker's workspace, with leave to grow to `bytes`. Without `error` it is optional. */
tricg_workspace *job_workspace(const job_t *job, size_t bytes, proto_error *error);

#endif
