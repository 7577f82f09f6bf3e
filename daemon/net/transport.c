#include "net/transport.h"

#include "proto/frame.h"
#include "server.h"

#include <nng/protocol/reqrep0/rep.h>
#include <stdlib.h>
#include <string.h>

struct exchange {
    transport *transport;
    exchange *next;
    nng_ctx context;
    nng_aio *aio;
    bool sending;
    event arrived;
};

typedef struct loss {
    event posted;
    server *server;
    nng_pipe pipe;
} loss;

static void listen_again(exchange *E)
{
    E->sending = false;
    atomic_fetch_add(&E->transport->listening, 1);
    nng_ctx_recv(E->context, E->aio);
}

static void handle_arrival(event *arrived)
{
    exchange *E = OWNER_OF(arrived, exchange, arrived);
    transport *T = E->transport;
    nng_msg *message = nng_aio_get_msg(E->aio);
    if (!T->closed) {
        transport_tend(T);
        connection_receive(T->server, E, message);
    }
    nng_msg_free(message);
}

/* On one of nng's threads. */
static void completed(void *argument)
{
    exchange *E = argument;
    int status = nng_aio_result(E->aio);
    if (E->sending && status != 0) {
        nng_msg_free(nng_aio_get_msg(E->aio));
    }
    if (!E->sending) {
        atomic_fetch_sub(&E->transport->listening, 1);
    }
    if (!E->sending && status == 0) {
        inbox_post(&E->transport->server->inbox, &E->arrived, handle_arrival);
    } else if (E->sending || (status != NNG_ECLOSED && status != NNG_ECANCELED)) {
        listen_again(E);
    }
}

void transport_tend(transport *T)
{
    exchange *E = atomic_load(&T->listening) == 0 ? calloc(1, sizeof *E) : NULL;
    if (!E) {
        return;
    }
    if (nng_aio_alloc(&E->aio, completed, E) != 0 || nng_ctx_open(&E->context, T->socket) != 0) {
        nng_aio_free(E->aio);
        free(E);
        return;
    }
    E->transport = T;
    E->next = T->exchanges;
    T->exchanges = E;
    listen_again(E);
}

void transport_reply(exchange *E, const char *header, const void *payload, size_t payload_bytes)
{
    nng_msg *message;
    size_t header_bytes = header ? strlen(header) : 0;
    if (!header || nng_msg_alloc(&message, proto_frame_bytes(header_bytes, payload_bytes)) != 0) {
        listen_again(E);
        return;
    }
    char *end = proto_frame_write(nng_msg_body(message), header, header_bytes, payload_bytes);
    if (payload_bytes > 0) {
        memcpy(end, payload, payload_bytes);
    }
    E->sending = true;
    nng_aio_set_msg(E->aio, message);
    nng_ctx_send(E->context, E->aio);
}

static void handle_loss(event *posted)
{
    loss *lost = OWNER_OF(posted, loss, posted);
    connection_lost(lost->server, lost->pipe);
    free(lost);
}

/* On one of nng's threads. A loss that goes unreported is found by connections_tend. */
static void pipe_removed(nng_pipe pipe, nng_pipe_ev kind, void *argument)
{
    (void)kind;
    loss *lost = malloc(sizeof *lost);
    if (lost) {
        *lost = (loss){.server = argument, .pipe = pipe};
        inbox_post(&lost->server->inbox, &lost->posted, handle_loss);
    }
}

bool transport_open(transport *T, server *owner, proto_error *error)
{
    *T = (transport){.server = owner};
    int status = nng_rep0_open(&T->socket);
    status = status ? status : nng_socket_set_size(T->socket, NNG_OPT_RECVMAXSZ, PROTO_MESSAGE_MAX);
    status =
        status ? status : nng_pipe_notify(T->socket, NNG_PIPE_EV_REM_POST, pipe_removed, owner);
    if (status != 0) {
        return proto_fail(error, PROTO_INTERNAL, "cannot open a socket: %s", nng_strerror(status));
    }
    transport_tend(T);
    return true;
}

void transport_close(transport *T)
{
    T->closed = true;
    for (exchange *E = T->exchanges; E; E = E->next) {
        nng_aio_stop(E->aio);
        nng_ctx_close(E->context);
    }
    nng_close(T->socket);
    inbox_drain(&T->server->inbox);
    while (T->exchanges) {
        exchange *E = T->exchanges;
        T->exchanges = E->next;
        nng_aio_free(E->aio);
        free(E);
    }
}
