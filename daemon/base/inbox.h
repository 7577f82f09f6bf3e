/* The one way into the loop from other threads. Events are handled in the order of posting, and an
 * event must not be posted again until its handler has been called. */
#ifndef DAEMON_INBOX_H
#define DAEMON_INBOX_H

#include <stdatomic.h>
#include <uv.h>

typedef struct event {
    struct event *next;
    void (*handle)(struct event *);
} event_t;

typedef struct inbox {
    uv_async_t wakeup;
    _Atomic(event_t *) newest;
} inbox_t;

int inbox_open(inbox_t *box, uv_loop_t *loop);
void inbox_post(inbox_t *box, event_t *posted, void (*handle)(event_t *));

#endif
