/* The socket in the file system, and a thread that keeps it answering.
 *
 * A peer that connects and leaves at once can make a listener of nng 1.5 deaf for good. So the
 * watchdog pings through the socket like any client, and when that fails it moves a new listener
 * over the old one. The old one stays open, because its connections would close with it.
 */
#ifndef DAEMON_LISTENER_H
#define DAEMON_LISTENER_H

#include "proto/address.h"

#include <nng/nng.h>
#include <uv.h>

typedef struct listener {
    proto_address address;
    nng_socket socket;
    char lock_path[PROTO_PATH_MAX + sizeof ".lock"];
    int lock;    /* held for as long as the socket is ours */
    int stop[2]; /* a pipe, closed to stop the watchdog */
    uv_thread_t watchdog;
} listener;

bool listener_open(listener *L, nng_socket socket, const proto_address *address,
                   proto_error *error);

/* Takes the socket away from new clients. */
void listener_withdraw(listener *L);

/* Lets another daemon have the path. nng's socket must be closed first, since that unlinks it. */
void listener_unlock(listener *L);

/* Whether a daemon answers at the path. It gives up early if `stop` becomes readable. */
bool listener_probe(const char *path, int stop);

#endif
