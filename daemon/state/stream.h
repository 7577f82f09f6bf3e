/* The histories of one system. A stream is one connection's, or is named by one user. */
#ifndef DAEMON_STREAM_H
#define DAEMON_STREAM_H

#include "proto/text.h"
#include "state/counted.h"

#include <stdint.h>
#include <tricg.h>

typedef struct stream {
    counted count;
    struct stream *next; /* the list starts with the one used last */
    char name[PROTO_NAME_MAX + 1];
    uint64_t owner; /* a user if it has a name, or else a connection */
    int window;
    tricg_history *history;
    bool busy;
} stream;

/* Finds or makes a stream, which the caller must release. A new window starts it afresh. NULL if
 * memory ran out. */
stream *streams_get(stream **list, const tricg_system *system, const char *name, uint64_t owner,
                    int window);

void streams_forget_connection(stream **list, uint64_t connection);
void streams_clear(stream **list);

#endif
