/* Who is connected, and for how long. */
#include "net/connection.h"

#include "log.h"
#include "process.h"
#include "server.h"

#include <unistd.h>

enum { MOST_STRANGERS = 256 };

static const double HEARTBEAT_SECONDS = 0.75;
static const double STRANGER_SECONDS = 10;
static const double CROWDED_STRANGER_SECONDS = 1;

/* Fails for a pipe that is gone. */
static bool identify(const server *S, connection *C)
{
    if (!proto_address_is_tcp(&S->settings.address)) {
        return nng_pipe_get_uint64(C->pipe, NNG_OPT_IPC_PEER_UID, &C->user) == 0 &&
               nng_pipe_get_uint64(C->pipe, NNG_OPT_IPC_PEER_PID, &C->process) == 0;
    }
    nng_sockaddr peer;
    if (nng_pipe_get_addr(C->pipe, NNG_OPT_REMADDR, &peer) != 0) {
        return false;
    }
    C->user = geteuid();
    C->process = peer.s_in.sa_addr;
    if (peer.s_family == NNG_AF_INET6) {
        memcpy(&C->process, peer.s_in6.sa_addr + 8, sizeof C->process);
    }
    return true;
}

static connection **place_of(server *S, nng_pipe pipe)
{
    connection **link = &S->connections;
    while (*link && (*link)->pipe.id != pipe.id) {
        link = &(*link)->next;
    }
    return link;
}

connection *connection_of(server *S, nng_pipe pipe)
{
    connection **link = place_of(S, pipe);
    if (*link) {
        return *link;
    }
    connection fresh = {
        .pipe = pipe,
        .listener = nng_listener_id(nng_pipe_listener(pipe)),
        .heard = process_seconds(),
    };
    if (identify(S, &fresh) && (*link = malloc(sizeof fresh))) {
        **link = fresh;
    }
    return *link;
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
    C->share = share_create(&S->scheduler.shares, C->user, C->process, C->pipe.id);
    S->admitted += C->share != NULL;
    return C->share || proto_fail(error, PROTO_NO_MEMORY, "out of memory for the connection");
}

void connection_lost(server *S, nng_pipe pipe)
{
    connection **link = place_of(S, pipe);
    connection *C = *link;
    if (!C) {
        return;
    }
    *link = C->next;
    S->admitted -= C->share != NULL;
    if (C->waiting) {
        transport_reply(C->waiting, NULL, NULL, 0);
    }
    for (entry *E = S->registry.first; E; E = E->next) {
        streams_forget_connection(&E->streams, pipe.id);
    }
    if (C->request) {
        C->request->connection = NULL;
        atomic_store(&C->request->cancelled, true);
        scheduler_prune(&S->scheduler);
    }
    cJSON_Delete(C->reply);
    buffer_free(&C->body);
    release(C->share);
    free(C);
}

static void tend_client(const server *S, connection *C, double silence)
{
    if (C->waiting && silence > HEARTBEAT_SECONDS) {
        transport_reply(C->waiting, "{\"pending\":true}", NULL, 0);
        C->waiting = NULL;
    }
    if (C->uploading && silence > S->settings.upload_seconds) {
        log_warning("dropped an upload of user %lu that stopped after %zu of %zu bytes",
                    (unsigned long)C->user, C->body.length, C->body.total);
        C->uploading = false;
        C->expired = true;
    }
    if (connection_is_idle(C) && silence > S->settings.upload_seconds) {
        buffer_free(&C->body);
    }
}

void connections_tend(server *S)
{
    double now = process_seconds();
    int strangers = 0;
    for (connection *C = S->connections, *next; C; C = next) {
        next = C->next;
        double silence = now - C->heard;
        if (!identify(S, C)) {
            connection_lost(S, C->pipe);
        } else if (C->share) {
            tend_client(S, C, silence);
        } else if (silence >
                   (++strangers > MOST_STRANGERS ? CROWDED_STRANGER_SECONDS : STRANGER_SECONDS)) {
            nng_pipe_close(C->pipe);
        }
    }
}
