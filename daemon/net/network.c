#include "net/network.h"

#include "base/process.h"
#include "net/receive.h"
#include "net/request.h"
#include "net/upload.h"

#include <string.h>
#include <unistd.h>

enum { MOST_STRANGERS = 256 };

static const double STRANGER_SECONDS = 10;
static const double CROWDED_STRANGER_SECONDS = 1;

static bool identify_local(connection_t *connection)
{
    struct ucred peer;
    uv_os_fd_t socket;
    if (uv_fileno(&connection->wire.handle, &socket) != 0 ||
        getsockopt(socket, SOL_SOCKET, SO_PEERCRED, &peer, &(socklen_t){sizeof peer}) != 0) {
        return false;
    }
    connection->user = peer.uid;
    connection->process = peer.pid;
    return true;
}

static bool identify_remote(connection_t *connection)
{
    union {
        struct sockaddr any;
        struct sockaddr_in four;
        struct sockaddr_in6 six;
    } peer;
    if (uv_tcp_getpeername(&connection->wire.tcp, &peer.any, &(int){sizeof peer}) != 0) {
        return false;
    }
    connection->user = geteuid();
    connection->process = peer.four.sin_addr.s_addr;
    if (peer.any.sa_family == AF_INET6) {
        memcpy(&connection->process, peer.six.sin6_addr.s6_addr + 8, sizeof connection->process);
    }
    connection->wire.most_bytes = PROTO_REQUEST_HEADER_MAX; /* until it has shown the token */
    return true;
}

static void hang_up(wire_t *wire)
{
    connection_t *connection = OWNER_OF(wire, connection_t, wire);
    network_t *network = connection->network;
    connection_t **link = &network->connections;
    while (*link != connection) {
        link = &(*link)->next;
    }
    *link = connection->next;
    network->admitted -= connection->share != NULL;
    network->forget(network->context, connection->number);
    wire_close(wire);
    if (connection->request) {
        request_abandon(connection->request);
        scheduler_dispatch(network->scheduler);
    }
}

static void free_connection(wire_t *wire)
{
    connection_t *connection = OWNER_OF(wire, connection_t, wire);
    cJSON_Delete(connection->reply);
    buffer_free(&connection->body);
    release(connection->share);
    free(connection);
}

bool network_accept(void *context, uv_stream_t *listening)
{
    static const wire_events_t EVENTS = {receive_message, upload_reserve_frame, hang_up,
                                         free_connection};
    network_t *network = context;
    connection_t *connection = calloc(1, sizeof *connection);
    if (!connection) {
        return false;
    }
    if (!wire_accept(&connection->wire, &EVENTS, network->ledger, listening) ||
        !(listening->type == UV_TCP ? identify_remote(connection) : identify_local(connection))) {
        wire_close(&connection->wire);
        return true;
    }
    connection->network = network;
    connection->number = ++network->accepted;
    connection->since = process_seconds();
    connection->next = network->connections;
    network->connections = connection;
    return true;
}

void network_tend(network_t *network)
{
    double now = process_seconds();
    int strangers = 0;
    for (connection_t *each = network->connections, *next; each; each = next) {
        next = each->next;
        if (now - each->wire.heard > network->settings->upload_seconds) {
            upload_expire(each);
        }
        if (!each->share &&
            now - each->since >
                (++strangers > MOST_STRANGERS ? CROWDED_STRANGER_SECONDS : STRANGER_SECONDS)) {
            hang_up(&each->wire);
        }
    }
}

void network_hurry(network_t *network)
{
    for (const connection_t *each = network->connections; each; each = each->next) {
        if (each->request) {
            ticket_settle(&each->request->ticket, TICKET_CANCELLED);
        }
    }
}

bool network_owes(const network_t *network)
{
    const connection_t *each = network->connections;
    while (each && !each->reply && !each->request && !wire_is_writing(&each->wire)) {
        each = each->next;
    }
    return each != NULL;
}

bool network_open(network_t *network, uv_loop_t *loop)
{
    uploads_register(network);
    return uv_timer_init(loop, &network->heartbeat) == 0;
}

void network_close(network_t *network)
{
    while (network->connections) {
        hang_up(&network->connections->wire);
    }
}
