/* Messages in and out of the REP socket.
 *
 * An exchange is an nng context, which carries one message and its reply. Between the two it is the
 * loop's; otherwise it is nng's, whose callback sets it listening again once the reply has gone. A
 * new one is opened whenever the last listener takes a message, so that nobody waits for a context.
 */
#ifndef DAEMON_TRANSPORT_H
#define DAEMON_TRANSPORT_H

#include "proto/error.h"
#include "work/inbox.h"

#include <nng/nng.h>

typedef struct exchange exchange;

typedef struct transport {
    struct server *server;
    nng_socket socket;
    exchange *exchanges;
    atomic_int listening;
    bool closed;
} transport;

/* Messages go to connection_receive, and lost peers to connection_lost. */
bool transport_open(transport *T, struct server *server, proto_error *error);

/* Ends the loop's turn with an exchange. A NULL header sends no reply. */
void transport_reply(exchange *E, const char *header, const void *payload, size_t payload_bytes);

/* Makes sure that an exchange is listening. */
void transport_tend(transport *T);

void transport_close(transport *T);

#endif
