/* Who is connected, and for how long. */
#include "net/connection.h"

#include "base/log.h"
#include "base/process.h"
#include "proto/frame.h"
#include "server.h"

#include <unistd.h>

enum { MOST_STRANGERS = 256 };

static const double HEARTBEAT_SECONDS = 0.2;
static const double STRANGER_SECONDS = 10;
static const double CROWDED_STRANGER_SECONDS = 1;

static bool identify_local(connection *C)
{
    struct ucred peer;
    uv_os_fd_t socket;
    if (uv_fileno(&C->wire.handle, &socket) != 0 ||
        getsockopt(socket, SOL_SOCKET, SO_PEERCRED, &peer, &(socklen_t){sizeof peer}) != 0) {
        return false;
    }
    C->user = peer.uid;
    C->process = peer.pid;
    return true;
}

static bool identify_remote(connection *C)
{
    union {
        struct sockaddr any;
        struct sockaddr_in four;
        struct sockaddr_in6 six;
    } peer;
    if (uv_tcp_getpeername(&C->wire.tcp, &peer.any, &(int){sizeof peer}) != 0) {
        return false;
    }
    C->user = geteuid();
    C->process = peer.four.sin_addr.s_addr;
    if (peer.any.sa_family == AF_INET6) {
        memcpy(&C->process, peer.six.sin6_addr.s6_addr + 8, sizeof C->process);
    }
    C->wire.most_bytes = PROTO_REQUEST_HEADER_MAX; /* until it has shown the token */
    return true;
}

bool connection_accept(server *S, uv_stream_t *listening)
{
    connection *C = calloc(1, sizeof *C);
    if (!C) {
        return false;
    }
    if (!wire_accept(&C->wire, S, listening) ||
        !(listening->type == UV_TCP ? identify_remote(C) : identify_local(C))) {
        wire_close(&C->wire);
        return true;
    }
    C->number = ++S->accepted;
    C->since = process_seconds();
    C->next = S->connections;
    S->connections = C;
    return true;
}

bool connection_admit(server *S, connection *C, const cJSON *header, proto_error *error)
{
    const settings *given = &S->settings;
    const char *offered = json_text(header, "token");
    if (given->token.text[0] && !proto_token_matches(&given->token, offered)) {
        return proto_fail(error, PROTO_DENIED, "%s",
                          offered
                              ? "the token is wrong"
                              : "the daemon needs a token: use --token-file or TRICG_TOKEN_FILE");
    }
    if (S->admitted >= given->most_connections) {
        return proto_fail(error, PROTO_LIMIT, "the daemon has reached its limit of %d connections",
                          given->most_connections);
    }
    C->share = share_create(&S->scheduler.shares, C->user, C->process, C->number);
    if (!C->share) {
        return proto_fail(error, PROTO_NO_MEMORY, "out of memory for the connection");
    }
    C->wire.most_bytes = PROTO_REQUEST_MAX;
    S->admitted++;
    return true;
}

void wire_broke(wire *W)
{
    server *S = W->server;
    connection *C = OWNER_OF(W, connection, wire);
    connection **link = &S->connections;
    while (*link != C) {
        link = &(*link)->next;
    }
    *link = C->next;
    S->admitted -= C->share != NULL;
    for (entry *E = S->registry.first; E; E = E->next) {
        streams_forget_connection(&E->streams, C->number);
    }
    wire_close(W);
    if (C->request) {
        C->request->connection = NULL;
        atomic_store(&C->request->cancelled, true);
        scheduler_prune(&S->scheduler);
    }
}

void wire_closed(wire *W)
{
    connection *C = OWNER_OF(W, connection, wire);
    cJSON_Delete(C->reply);
    buffer_free(&C->body);
    release(C->share);
    free(C);
}

static void expire(connection *C)
{
    if (C->uploading || C->wire.frame) {
        log_warning("dropped an upload of user %lu that had stopped", (unsigned long)C->user);
        wire_skip_frame(&C->wire, &UPLOAD_EXPIRED);
        C->expired = C->uploading;
        C->uploading = false;
    }
    if (connection_is_idle(C)) {
        buffer_free(&C->body);
    }
}

void connections_tend(server *S)
{
    double now = process_seconds();
    int strangers = 0;
    for (connection *C = S->connections, *next; C; C = next) {
        next = C->next;
        if (C->waiting && now - C->since > HEARTBEAT_SECONDS) {
            connection_say_pending(C);
        }
        if (now - C->wire.heard > S->settings.upload_seconds) {
            expire(C);
        }
        if (!C->share && now - C->since > (++strangers > MOST_STRANGERS ? CROWDED_STRANGER_SECONDS
                                                                        : STRANGER_SECONDS)) {
            wire_broke(&C->wire);
        }
    }
}
