/* The socket that clients find. */
#ifndef DAEMON_LISTENER_H
#define DAEMON_LISTENER_H

#include "base/settings.h"

#include <sys/stat.h>
#include <uv.h>

enum { LISTENER_SOCKETS = 8 };

typedef struct listener {
    /* The owner's to set. `accept` is false if memory ran out, and is then called again. */
    uv_loop_t *loop;
    const settings_t *settings;
    bool (*accept)(void *context, uv_stream_t *listening);
    void *context;

    proto_address address;                       /* with the port that was bound */
    union uv_any_handle *open[LISTENER_SOCKETS]; /* one for each address of the host */
    bool stalled[LISTENER_SOCKETS];              /* libuv waits for `accept` to succeed */

    /* For a path: */
    char lock_path[PROTO_PATH_MAX + sizeof ".lock"];
    int lock; /* held for as long as the path is ours */
    struct stat bound;
    bool complained;
} listener_t;

/* Takes the path, which tells clients that a daemon is coming. listener_unlock must follow. */
bool listener_lock(listener_t *listener, proto_error *error);
bool listener_open(listener_t *listener, proto_error *error);

/* Puts the socket back if something has removed it, as cleaners of /tmp do. */
void listener_tend(listener_t *listener);

/* Takes the socket away from new clients. */
void listener_withdraw(listener_t *listener);

/* Lets another daemon have the path. */
void listener_unlock(listener_t *listener);

#endif
