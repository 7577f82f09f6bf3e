#include "base/inbox.h"

void inbox_post(inbox *box, event *posted, void (*handle)(event *))
{
    posted->handle = handle;
    event *newest = atomic_load(&box->newest);
    do {
        posted->next = newest;
    } while (!atomic_compare_exchange_weak(&box->newest, &newest, posted));
    uv_async_send(&box->bell);
}

void inbox_drain(inbox *box)
{
    event *oldest = NULL;
    for (event *taken = atomic_exchange(&box->newest, NULL), *next; taken; taken = next) {
        next = taken->next;
        taken->next = oldest;
        oldest = taken;
    }
    for (event *next; oldest; oldest = next) {
        next = oldest->next;
        oldest->handle(oldest);
    }
}

static void ring(uv_async_t *bell)
{
    inbox_drain(OWNER_OF(bell, inbox, bell));
}

int inbox_open(inbox *box, uv_loop_t *loop)
{
    atomic_init(&box->newest, NULL);
    return uv_async_init(loop, &box->bell, ring);
}
