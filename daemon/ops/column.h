/* A solve request is queued as one job for each column, and answered when the last has ended. */
#ifndef DAEMON_COLUMN_H
#define DAEMON_COLUMN_H

#include "ops/service.h"
#include "ops/trace.h"

typedef struct column {
    job_t job;
    struct solve *solve;
    tricg_request asked; /* its vectors are in the request's body */
    struct batch *batch; /* once claimed */
    int lane;

    /* From the worker, by way of `ended`, as is the job's error: */
    tricg_result result;
    trace_t trace;
    event_t ended;
} column_t;

typedef struct solve {
    service_t *service;
    request_t *request;
    entry_t *entry;
    int64_t version;
    stream_t *stream; /* NULL without history */
    proto_method method;
    int64_t m, n;
    size_t first_byte, last_byte; /* of the solutions, in the body */
    int count, unfinished;
    bool keeps_factor;    /* from being dropped between its batches */
    proto_error shortage; /* of memory, which ends all its columns */
    column_t columns[];
} solve_t;

bool solve_is_direct(const solve_t *solve);

/* On the loop, once for each column's job. The last one frees the solve. */
void column_end(job_t *job);

#endif
