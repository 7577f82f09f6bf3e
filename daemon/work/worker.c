#include "work/worker.h"

#include "server.h"

static void finished(event *done)
{
    worker *W = OWNER_OF(done, worker, done);
    work *ended = W->current;
    W->current = NULL;
    W->scheduler->running--;
    ended->finish(ended);
    scheduler_dispatch(W->scheduler);
}

static void serve(void *argument)
{
    worker *W = argument;
    for (uv_sem_wait(&W->go); W->current; uv_sem_wait(&W->go)) {
        W->current->run(W->current, W->workspace);
        inbox_post(&W->scheduler->server->inbox, &W->done, finished);
    }
}

bool worker_open(worker *W, scheduler *S)
{
    *W = (worker){.scheduler = S};
    if (tricg_workspace_create(&W->workspace, NULL) != TRICG_OK) {
        return false;
    }
    tricg_workspace_join(W->workspace, S->pool);

    /* METIS and LAPACK recurse, so the stack must not depend on the user's ulimit. */
    uv_thread_options_t options = {UV_THREAD_HAS_STACK_SIZE, .stack_size = 16 << 20};
    if (uv_sem_init(&W->go, 0) != 0 || uv_thread_create_ex(&W->thread, &options, serve, W) != 0) {
        tricg_workspace_free(W->workspace);
        return false;
    }
    return true;
}

void worker_start(worker *W, work *started)
{
    W->current = started;
    W->scheduler->running++;
    uv_sem_post(&W->go);
}

void worker_close(worker *W)
{
    uv_sem_post(&W->go);
    uv_thread_join(&W->thread);
    uv_sem_destroy(&W->go);
    tricg_workspace_free(W->workspace);
}
