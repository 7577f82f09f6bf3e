/* A thread with a workspace, which runs one work at a time. */
#ifndef DAEMON_WORKER_H
#define DAEMON_WORKER_H

#include "work/scheduler.h"

typedef struct worker {
    scheduler *scheduler;
    work *current; /* written by the loop, and only while the thread waits for `go` */
    tricg_workspace *workspace;
    uv_thread_t thread;
    uv_sem_t go;
    event done;
} worker;

bool worker_open(worker *W, scheduler *S);

/* Once the work has run: makes the worker idle, calls `finish`, and dispatches. */
void worker_start(worker *W, work *started);

void worker_close(worker *W);

#endif
