/* A request, from its last byte to its reply. It outlives a connection that closes or cancels under
 * it, and its reply then goes nowhere. */
#ifndef DAEMON_REQUEST_H
#define DAEMON_REQUEST_H

#include "net/arguments.h"
#include "work/job.h"

typedef struct request {
    ticket_t ticket;
    proto_op op;
    uint64_t user, client; /* the second is its connection's number */
    arguments_t arguments;
    buffer_t body;
    bool expires; /* at its deadline it is refused, and its job goes on without it */

    struct network *network;
    struct connection *connection; /* NULL once nobody waits for it */

    /* From a worker, for the client's display: */
    atomic_int_least64_t iterations;
    _Atomic double residual;
    atomic_int triplets;
} request_t;

/* On any thread. */
void request_report(request_t *request, int64_t iterations, double residual, int triplets);

/* Each request ends in exactly one of these, which frees it. They take over `reply`, where NULL
 * means that memory ran out. The reply's body is bytes first to last - 1 of the request's. */
void request_answer(request_t *request, cJSON *reply);
void request_answer_with_body(request_t *request, cJSON *reply, size_t first, size_t last);
void request_refuse(request_t *request, const proto_error *error);

/* ---- For its connection ---- */

/* Answers the waiting message with the progress so far. */
void request_say_pending(const request_t *request);

/* Cancels it, unless it is committed, and parts it from its connection. */
void request_abandon(request_t *request);

#endif
