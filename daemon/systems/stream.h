/* The histories of one system. A stream is one client's, or is named by one user. */
#ifndef DAEMON_STREAM_H
#define DAEMON_STREAM_H

#include "base/counted.h"
#include "base/ledger.h"
#include "proto/text.h"

#include <tricg.h>

typedef struct stream {
    counted_t count;
    struct stream *next; /* the list starts with the one used last */
    char name[PROTO_NAME_MAX + 1];
    uint64_t owner; /* a user if it has a name, or else a client */
    int window;
    tricg_history *history; /* NULL until there is room for it */
    charge_t memory;
    double used; /* when last */
    bool busy;   /* a job has the history */
} stream_t;

/* Finds or makes a stream, which the caller must release. A new window starts it afresh. NULL if
 * memory ran out. */
stream_t *streams_get(stream_t **list, const char *name, uint64_t owner, int window);

/* Adds a stream, in place of any other of its name and owner. */
void streams_put(stream_t **list, stream_t *stream);

/* Makes the history if there is none, and room for it. */
tricg_history *stream_history(stream_t *stream, const tricg_system *system, ledger_t *ledger);
void stream_drop_history(stream_t *stream);

/* On a worker that has `old` to itself: the same stream on the next version of its system, in no
 * list. NULL unless there is memory to spare for it. */
stream_t *stream_carry(const stream_t *old, const tricg_system *system, tricg_workspace *workspace);

void streams_forget_client(stream_t **list, uint64_t client);
void streams_clear(stream_t **list);

#endif
