/* The socket that clients find. */
#ifndef DAEMON_LISTENER_H
#define DAEMON_LISTENER_H

#include "proto/address.h"

#include <sys/stat.h>
#include <uv.h>

typedef struct listener {
    struct server *server;
    proto_address address;     /* with the port that was bound */
    union uv_any_handle *open; /* NULL once it is withdrawn */
    bool stalled; /* libuv waits for a connection to be accepted, for which memory ran out */

    /* For a path: */
    char lock_path[PROTO_PATH_MAX + sizeof ".lock"];
    int lock; /* held for as long as the path is ours */
    struct stat bound;
    bool complained;
} listener;

/* Connections go to connection_accept. */
bool listener_open(listener *L, struct server *owner, proto_error *error);

/* Puts the socket back if something has removed it, as cleaners of /tmp do. */
void listener_tend(listener *L);

/* Takes the socket away from new clients. */
void listener_withdraw(listener *L);

/* Lets another daemon have the path. */
void listener_unlock(listener *L);

#endif
