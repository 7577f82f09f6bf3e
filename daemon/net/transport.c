#include "net/transport.h"

#include "proto/frame.h"
#include "server.h"

#include <nng/protocol/reqrep0/rep.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_UNREAD_REPLIES = 16 };

struct exchange {
    transport *transport;
    exchange *next;
    nng_ctx context;
    nng_aio *aio;
    bool sending;
    atomic_uint replying_to; /* the pipe of its message, until the reply has gone; or 0 */
    event arrived;
};

typedef struct news {
    event posted;
    server *server;
    nng_pipe pipe;
    bool lost;
} news;

static void listen_again(exchange *E)
{
    E->sending = false;
    atomic_store(&E->replying_to, 0);
    atomic_fetch_add(&E->transport->listening, 1);
    nng_ctx_recv(E->context, E->aio);
}

/* Each reply that a peer leaves unread ties up an exchange and a message. */
static bool is_hoarding(const transport *T, nng_pipe pipe)
{
    int unread = 0;
    for (const exchange *E = T->exchanges; E; E = E->next) {
        unread += atomic_load(&E->replying_to) == pipe.id;
    }
    return unread > MOST_UNREAD_REPLIES;
}

static void handle_arrival(event *arrived)
{
    exchange *E = OWNER_OF(arrived, exchange, arrived);
    transport *T = E->transport;
    nng_msg *message = nng_aio_get_msg(E->aio);
    nng_pipe pipe = nng_msg_get_pipe(message);
    if (!T->closed && is_hoarding(T, pipe)) {
        nng_pipe_close(pipe);
        listen_again(E);
    } else if (!T->closed) {
        atomic_store(&E->replying_to, pipe.id);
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

static void handle_news(event *posted)
{
    news *N = OWNER_OF(posted, news, posted);
    if (N->lost) {
        connection_lost(N->server, N->pipe);
    } else if (!N->server->transport.closed) {
        connection_of(N->server, N->pipe);
    }
    free(N);
}

/* On one of nng's threads. A loss that goes unreported is found by connections_tend. */
static void pipe_changed(nng_pipe pipe, nng_pipe_ev kind, void *argument)
{
    news *N = malloc(sizeof *N);
    if (N) {
        *N = (news){.server = argument, .pipe = pipe, .lost = kind == NNG_PIPE_EV_REM_POST};
        inbox_post(&N->server->inbox, &N->posted, handle_news);
    }
}

bool transport_open(transport *T, server *owner, proto_error *error)
{
    *T = (transport){.server = owner};
    int status = nng_rep0_open(&T->socket);
    nng_socket socket = T->socket;
    status = status ? status : nng_socket_set_size(socket, NNG_OPT_RECVMAXSZ, PROTO_REQUEST_MAX);
    status = status ? status : nng_pipe_notify(socket, NNG_PIPE_EV_ADD_POST, pipe_changed, owner);
    status = status ? status : nng_pipe_notify(socket, NNG_PIPE_EV_REM_POST, pipe_changed, owner);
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
