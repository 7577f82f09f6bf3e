/* The socket that clients find, and a thread that keeps it answering.
 *
 * A peer that connects and leaves at once can make a listener of nng 1.5 deaf for good. So the
 * watchdog probes the socket like any client, and when that fails the loop moves a new listener
 * over the old one. The old one stays open until its last connection has gone, as they close with
 * it. A tcp port cannot be moved: there the old listener closes, and its clients reconnect.
 */
#ifndef DAEMON_LISTENER_H
#define DAEMON_LISTENER_H

#include "net/connection.h"
#include "settings.h"

#include <sys/socket.h>

typedef struct socket_address {
    struct sockaddr_storage address;
    socklen_t length;
} socket_address;

typedef struct listener {
    proto_address address; /* with the port that was bound */
    gid_t group;
    nng_socket socket;
    nng_listener current;
    struct retired *retired;
    bool withdrawn, complained;

    char lock_path[PROTO_PATH_MAX + sizeof ".lock"];
    int lock; /* held for as long as the socket is ours; -1 for tcp */

    socket_address probed;
    int stop[2]; /* a pipe, closed to stop the watchdog */
    uv_thread_t watchdog;
    atomic_bool deaf; /* set by the watchdog, and cleared by the loop */
} listener;

bool listener_open(listener *L, nng_socket socket, const settings *given, proto_error *error);

/* Replaces a deaf listener, and closes old ones that none of `connections` came through. */
void listener_tend(listener *L, const connection *connections);

/* Takes the socket away from new clients. */
void listener_withdraw(listener *L);

/* Lets another daemon have the path, once nng's socket is closed. */
void listener_unlock(listener *L);

/* The watchdog's thread, whose argument is the listener. */
void listener_watch(void *argument);

#endif
