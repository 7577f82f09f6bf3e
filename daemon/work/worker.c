#include "work/worker.h"

#include "base/process.h"
#include "memory/pressure.h"
#include "server.h"

static void set_paused(worker *W, bool paused)
{
    uv_mutex_lock(&W->lock);
    atomic_store(&W->paused, paused);
    uv_cond_signal(&W->resumed);
    uv_mutex_unlock(&W->lock);
}

void worker_pause(worker *W)
{
    W->scheduler->running--;
    set_paused(W, true);
}

void worker_resume(worker *W)
{
    W->scheduler->running++;
    W->turn_started = W->charged_until = process_seconds();
    set_paused(W, false);
}

void worker_start(worker *W, work *started)
{
    W->current = started;
    started->worker = W;
    W->scheduler->started++;
    worker_resume(W);
    W->started = W->turn_started;
    uv_sem_post(&W->go);
}

void worker_free_workspace(worker *W)
{
    tricg_workspace_free(W->workspace);
    W->workspace = NULL;
    charge_set(&W->memory, 0);
}

static bool is_surplus(const worker *W)
{
    int place = 0;
    for (const worker *each = W->scheduler->workers; each != W; each = each->next) {
        place++;
    }
    return place > W->scheduler->slots;
}

static void finished(event *done)
{
    worker *W = OWNER_OF(done, worker, done);
    scheduler *S = W->scheduler;
    work *ended = W->current;
    scheduler_assign(S, W, NULL);
    S->running -= worker_has_slot(W);
    S->started--;
    W->current = NULL;
    W->subject = W->name = NULL;
    if (is_surplus(W)) {
        worker_free_workspace(W);
    }
    ended->finish(ended);
    scheduler_dispatch(S);
}

static void serve(void *argument)
{
    worker *W = argument;
    for (uv_sem_wait(&W->go); W->current; uv_sem_wait(&W->go)) {
        W->current->run(W->current);
        inbox_post(&W->scheduler->server->inbox, &W->done, finished);
    }
}

worker *worker_add(scheduler *S)
{
    /* METIS and LAPACK recurse, so the stack must not depend on the user's ulimit. */
    uv_thread_options_t options = {UV_THREAD_HAS_STACK_SIZE, .stack_size = 16 << 20};
    worker *W = calloc(1, sizeof *W);
    if (!W) {
        return NULL;
    }
    W->scheduler = S;
    W->memory = charge_on(&S->server->ledger, USE_WORKSPACES);
    if (uv_sem_init(&W->go, 0) != 0 || uv_mutex_init(&W->lock) != 0 ||
        uv_cond_init(&W->resumed) != 0 ||
        uv_thread_create_ex(&W->thread, &options, serve, W) != 0) {
        free(W); /* on Linux, the first three hold nothing */
        return NULL;
    }
    worker **end = &S->workers;
    while (*end) {
        end = &(*end)->next;
    }
    return *end = W;
}

void worker_close(worker *W)
{
    uv_sem_post(&W->go);
    uv_thread_join(&W->thread);
    uv_sem_destroy(&W->go);
    uv_mutex_destroy(&W->lock);
    uv_cond_destroy(&W->resumed);
    worker_free_workspace(W);
    free(W);
}

double work_yield(const work *running)
{
    worker *W = running->worker;
    if (!atomic_load(&W->paused)) {
        return 0;
    }
    double since = process_seconds();
    uv_mutex_lock(&W->lock);
    while (atomic_load(&W->paused)) {
        uv_cond_wait(&W->resumed, &W->lock);
    }
    uv_mutex_unlock(&W->lock);
    return process_seconds() - since;
}

/* On the stack of a worker that waits for the loop's answer. */
typedef struct plea {
    event posted;
    worker *worker;
    charge *charge;
    size_t bytes;
    const char *what;
    proto_error *error;
    bool granted;
} plea;

static void hear(event *posted)
{
    plea *P = OWNER_OF(posted, plea, posted);
    worker *W = P->worker;
    P->granted = memory_reserve(W->scheduler->server, P->charge, P->bytes, P->what, P->error);
    uv_sem_post(&W->go);
}

bool work_reserve(const work *running, charge *C, size_t bytes, const char *what,
                  proto_error *error)
{
    if (charge_try(C, bytes)) {
        return true;
    }
    plea P = {.worker = running->worker, C, bytes, what, error};
    inbox_post(&P.worker->scheduler->server->inbox, &P.posted, hear);
    uv_sem_wait(&P.worker->go);
    return P.granted;
}

tricg_workspace *work_workspace(const work *running, size_t bytes, proto_error *error)
{
    worker *W = running->worker;
    if (bytes > W->memory.bytes && !work_reserve(running, &W->memory, bytes, "a solve", error)) {
        return NULL;
    }
    if (!W->workspace && tricg_workspace_create(&W->workspace, NULL) != TRICG_OK) {
        proto_set_error(error, PROTO_NO_MEMORY, "out of memory for a workspace");
        return NULL;
    }
    tricg_workspace_join(W->workspace, W->scheduler->pool);
    return W->workspace;
}
