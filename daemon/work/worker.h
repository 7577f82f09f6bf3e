/* A thread with a workspace, which runs one work at a time. */
#ifndef DAEMON_WORKER_H
#define DAEMON_WORKER_H

#include "base/ledger.h"
#include "work/scheduler.h"

typedef struct worker {
    scheduler *scheduler;
    work *current; /* written by the loop, and only while the thread waits for `go` */
    uv_thread_t thread;
    uv_sem_t go;
    event done;

    /* The thread's while it has a work, and otherwise the loop's: */
    tricg_workspace *workspace;
    charge memory;

    /* Written by the loop, under the lock: */
    atomic_bool paused;
    uv_mutex_t lock;
    uv_cond_t resumed;

    /* The loop's: */
    struct worker *next;
    share *share;        /* that pays for the work; NULL for learning in the background */
    const void *subject; /* of the job */
    const char *name;    /* that the work has to itself, or NULL */
    double started, turn_started, charged_until;
} worker;

/* ---- On the loop ---- */

/* One more idle worker, at the end of the list; NULL if it cannot be had. */
worker *worker_add(scheduler *S);
void worker_close(worker *W);

/* Once the work has run: makes the worker idle, calls `finish`, and dispatches. */
void worker_start(worker *W, work *started);

void worker_pause(worker *W);
void worker_resume(worker *W);

static inline bool worker_has_slot(const worker *W)
{
    return W->current && !atomic_load(&W->paused);
}

void worker_free_workspace(worker *W);

/* ---- Inside a work's `run` ---- */

/* Sleeps while the work has no slot, and returns for how many seconds. */
double work_yield(const work *running);

/* memory_reserve, by way of the loop if room must be made. */
bool work_reserve(const work *running, charge *C, size_t bytes, const char *what,
                  proto_error *error);

/* The worker's workspace, with leave to grow to `bytes`; NULL if they cannot be had. */
tricg_workspace *work_workspace(const work *running, size_t bytes, proto_error *error);

#endif
