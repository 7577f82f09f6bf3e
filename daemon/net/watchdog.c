/* Probes over a plain socket, since nng's dial cannot be interrupted or given a time limit. The
 * probe is an empty message, whose refusal needs no token and counts against no limit. */
#include "net/listener.h"

#include <errno.h>
#include <poll.h>
#include <unistd.h>

enum {
    INTERVAL_MS = 1000,
    PATIENCE_MS = 2000,
    GREETING_BYTES = 8,
    TCP_STRIKES = 3, /* a false alarm would cost every connection */
};

static bool wait_for(int socket, short events, int stop)
{
    struct pollfd watched[] = {{socket, events, 0}, {stop, POLLIN, 0}};
    return poll(watched, 2, PATIENCE_MS) > 0 && watched[0].revents;
}

/* The greeting of REQ; then a message's type (not over tcp), its 8-byte length and its 4-byte id.
 */
static bool send_probe(int socket, bool tcp)
{
    static const char OVER_IPC[] = "\0SP\0\0\x30\0\0\1\0\0\0\0\0\0\0\4\x80\0\0\1";
    static const char OVER_TCP[] = "\0SP\0\0\x30\0\0\0\0\0\0\0\0\0\4\x80\0\0\1";
    return send(socket, tcp ? OVER_TCP : OVER_IPC, (tcp ? sizeof OVER_TCP : sizeof OVER_IPC) - 1,
                MSG_NOSIGNAL) > 0;
}

static bool await_reply(int socket, int stop)
{
    ssize_t received = 0;
    while (received <= GREETING_BYTES) { /* which even a deaf listener sends */
        char reply[512];
        ssize_t bytes = wait_for(socket, POLLIN, stop) ? recv(socket, reply, sizeof reply, 0) : 0;
        if (bytes <= 0) {
            return false;
        }
        received += bytes;
    }
    return true;
}

static bool is_answering(const socket_address *where, int stop)
{
    int family = where->address.ss_family;
    int probe = socket(family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (probe < 0) {
        return true; /* out of descriptors, which another listener would not help */
    }
    bool connected = connect(probe, (const struct sockaddr *)&where->address, where->length) == 0 ||
                     errno == EINPROGRESS;
    bool answered = connected ? wait_for(probe, POLLOUT, stop) &&
                                    send_probe(probe, family != AF_UNIX) && await_reply(probe, stop)
                              : errno == EAGAIN; /* a crowd is waiting to be accepted */
    close(probe);
    return answered;
}

void listener_watch(void *argument)
{
    listener *L = argument;
    int allowed = L->probed.address.ss_family == AF_UNIX ? 1 : TCP_STRIKES;
    int strikes = 0;
    while (poll(&(struct pollfd){.fd = L->stop[0], .events = POLLIN}, 1, INTERVAL_MS) <= 0) {
        strikes = atomic_load(&L->deaf) || is_answering(&L->probed, L->stop[0]) ? 0 : strikes + 1;
        if (strikes >= allowed) {
            atomic_store(&L->deaf, true);
            strikes = 0;
        }
    }
}
