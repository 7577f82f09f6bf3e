/* A client's connection: it turns messages into one request at a time, and its reply into messages.
 *
 * A request outlives a connection that closes under it. It is then cancelled, and its reply goes
 * nowhere. Its body is the connection's buffer, lent for the while and reused for the next one.
 */
#ifndef DAEMON_CONNECTION_H
#define DAEMON_CONNECTION_H

#include "net/transport.h"
#include "proto/option.h"

typedef struct buffer {
    char *bytes;
    size_t length, total, capacity; /* so far, as announced, and allocated */
} buffer;

typedef struct connection {
    struct connection *next;
    nng_pipe pipe;
    uint64_t user;
    buffer body;
    bool uploading;

    struct request *request; /* that is still being worked on */
    exchange *waiting;       /* the message that has not been answered */
    double waiting_since;
    cJSON *reply;          /* a header that has not been sent */
    size_t unsent, ending; /* the part of the body that has not */
} connection;

typedef struct request {
    struct server *server;
    connection *connection; /* NULL once it has closed */
    cJSON *header;
    buffer body;
    const char *name; /* in the header, if the operation has one */
    proto_options options;
    double arrived, deadline; /* the latter 0 if there is none */
    bool begun;               /* a worker has had it */
    atomic_bool cancelled;
} request;

/* Each request ends in exactly one of these, which frees it. They take over `reply`, where NULL
 * means that memory ran out. The reply's body is bytes first to last - 1 of the request's. */
void request_answer(request *R, cJSON *reply);
void request_answer_with_body(request *R, cJSON *reply, size_t first, size_t last);
void request_refuse(request *R, const proto_error *error);

void connection_receive(struct server *server, exchange *E, nng_msg *message);
void connection_lost(struct server *server, nng_pipe pipe);

/* Tells waiting clients that the daemon is alive, and drops connections that have gone. */
void connections_tend(struct server *server);

/* Sends the next message of the reply, if there is one and the client is waiting for it. */
void connection_deliver(connection *C);
void exchange_refuse(exchange *E, const proto_error *error);

#endif
