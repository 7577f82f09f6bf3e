/* A client's connection: it turns messages into one request at a time, and its reply into messages.
 *
 * A connection is a stranger until a message of its has passed the token and the limit on their
 * number; strangers are not kept for long. A request outlives a connection that closes under it. It
 * is then cancelled, and its reply goes nowhere. Its body is the connection's buffer, lent for the
 * while and reused for the next one.
 */
#ifndef DAEMON_CONNECTION_H
#define DAEMON_CONNECTION_H

#include "net/buffer.h"
#include "net/wire.h"
#include "proto/option.h"
#include "work/share.h"

typedef struct connection {
    wire wire;
    struct connection *next;
    uint64_t number;
    uint64_t user, process; /* over tcp: the daemon's owner, and the peer's host */
    share *share;           /* NULL for a stranger */
    double since;           /* the time of its last message; for a stranger, of its arrival */

    buffer body;
    bool uploading, expired;

    struct request *request; /* that is still being worked on */
    bool waiting;            /* a message has not been answered */
    uint32_t waiting_id;
    cJSON *reply;          /* a header that has not been sent */
    size_t unsent, ending; /* the part of the body that has not */
} connection;

typedef struct request {
    struct server *server;
    connection *connection; /* NULL once it has closed */
    uint64_t user;
    share *share;
    proto_op op;
    cJSON *header;
    buffer body;
    const char *name; /* in the header, if the operation has one */
    proto_options options;
    double arrived, deadline; /* the latter 0 if there is none */
    bool admitted;            /* to the queue */
    bool begun;               /* a worker has had it */
    atomic_bool cancelled;

    /* From a worker, for the client's display: */
    atomic_int_least64_t iterations;
    _Atomic double residual;
    atomic_int triplets;
} request;

void request_begin(request *R);

/* On any thread. */
void request_report(request *R, int64_t iterations, double residual, int triplets);

/* Each request ends in exactly one of these, which frees it. They take over `reply`, where NULL
 * means that memory ran out. The reply's body is bytes first to last - 1 of the request's. */
void request_answer(request *R, cJSON *reply);
void request_answer_with_body(request *R, cJSON *reply, size_t first, size_t last);
void request_refuse(request *R, const proto_error *error);

extern const proto_error UPLOAD_EXPIRED;

/* False if memory ran out, and the connection is still to be accepted. */
bool connection_accept(struct server *S, uv_stream_t *listening);
bool connection_admit(struct server *S, connection *C, const cJSON *header, proto_error *error);

static inline bool connection_is_idle(const connection *C)
{
    return !C->uploading && !C->request && !C->reply && !C->waiting && !wire_is_writing(&C->wire);
}

/* Tells waiting clients that the daemon is alive, and drops what has expired. */
void connections_tend(struct server *S);

/* Sends the next message of the reply, if there is one and the client is waiting for it. */
void connection_deliver(connection *C);

/* These answer the message that is waiting. */
void connection_say_pending(connection *C);
void connection_reply(connection *C, const char *header, char *payload, size_t bytes);

/* Answers any message. */
void connection_refuse(connection *C, uint32_t id, const proto_error *error);

#endif
