#include "base/inbox.h"

#include "base/counted.h"

void inbox_post(inbox_t *box, event_t *posted, void (*handle)(event_t *))
{
    posted->handle = handle;
    event_t *newest = atomic_load(&box->newest);
    do {
        posted->next = newest;
    } while (!atomic_compare_exchange_weak(&box->newest, &newest, posted));
    uv_async_send(&box->wakeup);
}

static void drain(uv_async_t *wakeup)
{
    inbox_t *box = OWNER_OF(wakeup, inbox_t, wakeup);
    event_t *oldest = NULL;
    for (event_t *taken = atomic_exchange(&box->newest, NULL), *next; taken; taken = next) {
        next = taken->next;
        taken->next = oldest;
        oldest = taken;
    }
    for (event_t *next; oldest; oldest = next) {
        next = oldest->next;
        oldest->handle(oldest);
    }
}

int inbox_open(inbox_t *box, uv_loop_t *loop)
{
    atomic_init(&box->newest, NULL);
    return uv_async_init(loop, &box->wakeup, drain);
}
