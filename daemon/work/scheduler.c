/* The queue's bounds, and its way in and out. */
#include "work/scheduler.h"

#include "base/process.h"
#include "server.h"
#include "work/worker.h"

bool scheduler_open(scheduler *S, server *owner, int slots)
{
    *S = (scheduler){.server = owner, .shares = {.count = {.holders = 1}}, .slots = slots};
    bool ok = uv_timer_init(&owner->loop, &S->turns) == 0 &&
              tricg_pool_create(&S->pool, owner->settings.cores, NULL) == TRICG_OK;
    for (int i = 0; ok && i < slots; i++) {
        ok = worker_add(S) != NULL;
    }
    return ok;
}

void scheduler_close(scheduler *S)
{
    for (worker *next; S->workers; S->workers = next) {
        next = S->workers->next;
        worker_close(S->workers);
    }
    tricg_pool_free(S->pool);
}

size_t scheduler_idle_bytes(const scheduler *S)
{
    size_t bytes = 0;
    for (const worker *W = S->workers; W; W = W->next) {
        bytes += W->current ? 0 : W->memory.bytes;
    }
    return bytes;
}

/* No process may fill more than half of the queue, and no user more than three quarters. */
static bool has_room(const share *asking, int pending, int limit)
{
    const share *process = share_process(asking);
    return pending < limit && process->requests < limit - limit / 2 &&
           process->parent->requests < limit - limit / 4;
}

bool scheduler_admit(scheduler *S, request *R, proto_error *error)
{
    int pending = S->shares.requests;
    if (R->admitted) {
        return true;
    }
    if (!has_room(R->share, pending, S->server->settings.most_requests)) {
        return proto_fail(
            error, PROTO_BUSY,
            "the daemon is busy: %d requests are pending, %d of them from this process", pending,
            share_process(R->share)->requests);
    }
    R->admitted = true;
    share_count_request(R->share, 1, process_seconds());
    return true;
}

void scheduler_add(scheduler *S, job *first)
{
    job **end = &S->queue;
    while (*end) {
        end = &(*end)->next;
    }
    *end = first;
}

static bool is_hopeless(const request *R, double now, proto_error *why)
{
    if (atomic_load(&R->cancelled) || (!R->begun && atomic_load(&R->server->stopping))) {
        proto_set_error(why, PROTO_STOPPING, "the daemon is shutting down");
        return true;
    }
    if (!R->begun && R->deadline > 0 && now > R->deadline) {
        proto_set_error(why, PROTO_BUSY, "no worker was free before the timeout");
        return true;
    }
    return false;
}

void scheduler_prune(scheduler *S)
{
    double now = process_seconds();
    proto_error why;
    for (job **link = &S->queue; *link;) {
        job *waiting = *link;
        if (is_hopeless(waiting->request, now, &why)) {
            *link = waiting->next;
            waiting->kind->drop(waiting, &why);
        } else {
            link = &waiting->next;
        }
    }
    scheduler_dispatch(S);
}
