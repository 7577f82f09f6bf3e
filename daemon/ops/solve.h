/* A solve request is queued as one job for each column, and answered when the last has ended.
 * Columns run in batches, which may mix requests. */
#ifndef DAEMON_SOLVE_H
#define DAEMON_SOLVE_H

#include "ops/ops.h"
#include "ops/trace.h"

typedef struct column {
    job job;
    struct solve *solve;
    tricg_request request; /* its vectors are in the request's body */
    struct batch *batch;   /* once claimed */
    int lane;

    /* From the worker, by way of `ended`: */
    tricg_result result;
    trace trace;
    proto_error error;
    event ended;
} column;

typedef struct solve {
    request *request;
    entry *entry;
    stream *stream; /* NULL without history */
    proto_method method;
    size_t first_byte, last_byte; /* of the solutions, in the body */
    int count, unfinished;
    column columns[];
} solve;

static inline bool solve_is_direct(const solve *S)
{
    return S->method == PROTO_METHOD_DIRECT ||
           (S->method == PROTO_METHOD_AUTO && choice_info(&S->entry->choice).direct);
}

extern const job_kind COLUMN_KIND;

work *batch_claim(job *J);
bool batch_is_ready(const job *J);

/* On the loop, once for each column. The last one frees the solve. */
void column_end(column *C);

#endif
