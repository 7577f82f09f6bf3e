/* The histories of one system. A stream is one connection's, or is named by one user. */
#ifndef DAEMON_STREAM_H
#define DAEMON_STREAM_H

#include "base/counted.h"
#include "memory/pressure.h"
#include "proto/text.h"

#include <stdint.h>
#include <tricg.h>

typedef struct stream {
    counted count;
    struct stream *next; /* the list starts with the one used last */
    char name[PROTO_NAME_MAX + 1];
    uint64_t owner; /* a user if it has a name, or else a connection */
    int window;
    tricg_history *history;
    charge memory;
    double used; /* when last */
    bool busy;
} stream;

static inline bool stream_is_idle(const stream *S)
{
    return S->count.holders == 1;
}

/* Finds or makes a stream, which the caller must release. A new window starts it afresh. NULL if
 * there is no memory for it. */
stream *streams_get(struct server *daemon, stream **list, const tricg_system *system,
                    const char *name, uint64_t owner, int window);

/* On a worker that has `old` to itself: the same stream on the next version of its system, in no
 * list. NULL unless there is memory to spare for it. */
stream *stream_carry(const stream *old, const tricg_system *system, tricg_workspace *workspace);

/* Forgets the stream that a link of the list points to. */
void streams_drop(stream **link);
void streams_forget_connection(stream **list, uint64_t number);
void streams_clear(stream **list);

#endif
