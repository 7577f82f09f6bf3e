/* The one way into the loop from other threads. Events are handled in the order of posting, and an
 * event must not be posted again until its handler has been called. */
#ifndef DAEMON_INBOX_H
#define DAEMON_INBOX_H

#include <stdatomic.h>
#include <stddef.h>
#include <uv.h>

/* The struct of which `pointer` is the given member. */
#define OWNER_OF(pointer, type, member) ((type *)(void *)((char *)(pointer)-offsetof(type, member)))

typedef struct event {
    struct event *next;
    void (*handle)(struct event *);
} event;

typedef struct inbox {
    uv_async_t bell;
    _Atomic(event *) newest;
} inbox;

int inbox_open(inbox *box, uv_loop_t *loop);
void inbox_post(inbox *box, event *posted, void (*handle)(event *));

/* Handles what has been posted. The loop does so by itself; this is for shutting down. */
void inbox_drain(inbox *box);

#endif
