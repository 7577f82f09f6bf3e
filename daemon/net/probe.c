/* A ping over a plain socket, since nng's dial cannot be interrupted or given a time limit. */
#include "net/listener.h"
#include "proto/frame.h"

#include <errno.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

enum { PATIENCE_MS = 2000, GREETING_BYTES = 8 };

static const char PING[] = "{\"op\":\"ping\"}";

static bool send_ping(int socket)
{
    /* The greeting of REQ; then a message's type, its 8-byte length and its 4-byte id. */
    char bytes[64] = {0, 'S', 'P', 0, 0, 0x30, 0, 0, 1};
    size_t frame_bytes = proto_frame_bytes(strlen(PING), 0);
    bytes[16] = (char)(4 + frame_bytes);
    bytes[17] = (char)0x80;
    proto_frame_write(bytes + 21, PING, strlen(PING), 0);
    return send(socket, bytes, 21 + frame_bytes, MSG_NOSIGNAL) > 0;
}

static bool await_reply(int socket, int stop)
{
    ssize_t received = 0;
    while (received <= GREETING_BYTES) { /* which even a deaf listener sends */
        struct pollfd watched[] = {{socket, POLLIN, 0}, {stop, POLLIN, 0}};
        if (poll(watched, 2, PATIENCE_MS) <= 0 || !watched[0].revents) {
            return false;
        }
        char reply[512];
        ssize_t bytes = recv(socket, reply, sizeof reply, 0);
        if (bytes <= 0) {
            return false;
        }
        received += bytes;
    }
    return true;
}

bool listener_probe(const char *path, int stop)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    snprintf(address.sun_path, sizeof address.sun_path, "%s", path);
    int probe = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (probe < 0) {
        return true; /* out of descriptors, which another listener would not help */
    }
    bool answered = connect(probe, (const struct sockaddr *)&address, sizeof address) == 0
                        ? send_ping(probe) && await_reply(probe, stop)
                        : errno == EAGAIN; /* a crowd is waiting to be accepted */
    close(probe);
    return answered;
}
