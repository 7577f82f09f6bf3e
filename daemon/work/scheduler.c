#include "work/scheduler.h"

#include "ops/ops.h"
#include "process.h"
#include "server.h"
#include "work/worker.h"

#include <stdlib.h>

bool scheduler_open(scheduler *S, server *owner, int workers)
{
    *S = (scheduler){.server = owner, .workers = calloc(workers, sizeof(worker))};
    bool ok = S->workers && tricg_pool_create(&S->pool, owner->settings.cores, NULL) == TRICG_OK;
    while (ok && S->worker_count < workers) {
        ok = worker_open(&S->workers[S->worker_count], S);
        S->worker_count += ok;
    }
    return ok;
}

void scheduler_close(scheduler *S)
{
    for (int i = 0; i < S->worker_count; i++) {
        worker_close(&S->workers[i]);
    }
    free(S->workers);
    tricg_pool_free(S->pool);
}

void scheduler_add(scheduler *S, job *added)
{
    job **end = &S->queue;
    while (*end) {
        end = &(*end)->next;
    }
    added->next = NULL;
    *end = added;
}

/* The oldest job that can run. Learning comes first only when it has been kept waiting too long. */
static work *next_work(scheduler *S)
{
    work *found = S->queue ? learning_claim(S->server, true) : NULL;
    for (job **link = &S->queue; *link && !found;) {
        found = (*link)->kind->claim(*link);
        if (found) {
            *link = (*link)->next;
        } else {
            link = &(*link)->next;
        }
    }
    return found ? found : learning_claim(S->server, false);
}

void scheduler_dispatch(scheduler *S)
{
    for (int i = 0; i < S->worker_count; i++) {
        if (!S->workers[i].current) {
            work *found = next_work(S);
            if (!found) {
                break;
            }
            worker_start(&S->workers[i], found);
        }
    }
    atomic_store(&S->crowded, S->queue && S->running == S->worker_count);
}

static bool is_hopeless(const request *R, double now, proto_error *why)
{
    if (atomic_load(&R->cancelled)) {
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
