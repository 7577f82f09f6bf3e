#include "work/worker.h"

#include "base/process.h"

enum { THREAD_BYTES = 3 << 19 }; /* that stay resident once it has had a job */

static void set_paused(worker_t *worker, bool paused)
{
    uv_mutex_lock(&worker->lock);
    atomic_store(&worker->paused, paused);
    uv_cond_signal(&worker->resumed);
    uv_mutex_unlock(&worker->lock);
}

void worker_pause(worker_t *worker)
{
    worker->all->running--;
    set_paused(worker, true);
}

void worker_resume(worker_t *worker)
{
    worker->all->running++;
    worker->turn_started = worker->charged_until = process_seconds();
    set_paused(worker, false);
}

void worker_start(worker_t *worker, job_t *job)
{
    ledger_t *ledger = worker->all->ledger;
    ledger->threads += worker->started == 0 ? THREAD_BYTES : 0;
    if (worker->started == 0 || (ledger->at_rest && worker->all->started > 0)) {
        ledger_measure(ledger);
    }
    worker->job = job;
    job->worker = worker;
    worker->all->started++;
    worker_resume(worker);
    worker->started = worker->turn_started;
    uv_sem_post(&worker->go);
}

void worker_free_workspace(worker_t *worker)
{
    tricg_workspace_free(worker->workspace);
    worker->workspace = NULL;
    charge_set(&worker->memory, 0);
}

static void finished(event_t *done)
{
    worker_t *worker = OWNER_OF(done, worker_t, done);
    worker->all->finished(worker);
}

static void serve(void *argument)
{
    worker_t *worker = argument;
    for (uv_sem_wait(&worker->go); worker->job; uv_sem_wait(&worker->go)) {
        worker->job->kind->run(worker->job);
        inbox_post(&worker->all->inbox, &worker->done, finished);
    }
}

worker_t *worker_add(workers_t *all)
{
    /* METIS and LAPACK recurse, so the stack must not depend on the user's ulimit. */
    uv_thread_options_t options = {UV_THREAD_HAS_STACK_SIZE, .stack_size = 16 << 20};
    worker_t *worker = calloc(1, sizeof *worker);
    if (!worker) {
        return NULL;
    }
    worker->all = all;
    worker->memory = charge_on(all->ledger, USE_WORKSPACES);
    if (uv_sem_init(&worker->go, 0) != 0 || uv_mutex_init(&worker->lock) != 0 ||
        uv_cond_init(&worker->resumed) != 0 ||
        uv_thread_create_ex(&worker->thread, &options, serve, worker) != 0) {
        free(worker); /* on Linux, the first three hold nothing */
        return NULL;
    }
    worker_t **end = &all->first;
    while (*end) {
        end = &(*end)->next;
    }
    return *end = worker;
}

void worker_close(worker_t *worker)
{
    uv_sem_post(&worker->go);
    uv_thread_join(&worker->thread);
    uv_sem_destroy(&worker->go);
    uv_mutex_destroy(&worker->lock);
    uv_cond_destroy(&worker->resumed);
    worker_free_workspace(worker);
    free(worker);
}

void job_yield(const job_t *job)
{
    worker_t *worker = job->worker;
    if (atomic_load(&worker->paused)) {
        uv_mutex_lock(&worker->lock);
        while (atomic_load(&worker->paused)) {
            uv_cond_wait(&worker->resumed, &worker->lock);
        }
        uv_mutex_unlock(&worker->lock);
    }
}

typedef struct loop_call {
    event_t posted;
    worker_t *worker;
    void (*call)(void *context);
    void *context;
} loop_call_t;

static void make_call(event_t *posted)
{
    loop_call_t *asked = OWNER_OF(posted, loop_call_t, posted);
    asked->call(asked->context);
    uv_sem_post(&asked->worker->go);
}

void job_call_loop(const job_t *job, void (*call)(void *context), void *context)
{
    loop_call_t asked = {.worker = job->worker, call, context};
    inbox_post(&job->worker->all->inbox, &asked.posted, make_call);
    uv_sem_wait(&job->worker->go);
}

typedef struct reservation {
    worker_t *worker;
    shortage_t shortage;
} reservation_t;

/* The scheduler ends the shortage, and in time resumes the worker. */
static void begin_waiting(void *context)
{
    reservation_t *asked = context;
    worker_t *worker = asked->worker;
    if (worker_has_slot(worker)) {
        worker_pause(worker);
    }
    worker->shortage = &asked->shortage;
    worker->all->waiting++;
    worker->all->changed(worker->all);
}

bool job_reserve(const job_t *job, charge_t *charge, size_t bytes, const char *what,
                 proto_error *error)
{
    if (charge_try(charge, bytes)) {
        return true;
    }
    reservation_t asked = {job->worker, {charge, bytes, what, error, .since = process_seconds()}};
    job_call_loop(job, begin_waiting, &asked);
    job_yield(job);
    return asked.shortage.granted;
}

static void reserve_now(void *context)
{
    shortage_t *wanted = context;
    ledger_t *ledger = wanted->charge->ledger;
    wanted->granted =
        charge_reserve(wanted->charge, wanted->bytes, FOR_SPEED) ||
        ledger_refuse(ledger, wanted->what, wanted->bytes,
                      wanted->charge->bytes + ledger_available(ledger, FOR_SPEED), wanted->error);
}

bool job_reserve_optional(const job_t *job, charge_t *charge, size_t bytes, const char *what,
                          proto_error *error)
{
    shortage_t wanted = {charge, bytes, what, error, .granted = charge_try(charge, bytes)};
    if (!wanted.granted) {
        job_call_loop(job, reserve_now, &wanted);
    }
    return wanted.granted;
}

static void take_workspace(void *worker)
{
    ((worker_t *)worker)->has_workspace = true;
}

tricg_workspace *job_workspace(const job_t *job, size_t bytes, proto_error *error)
{
    worker_t *worker = job->worker;
    proto_error ignored;
    if (!worker->has_workspace) {
        job_call_loop(job, take_workspace, worker);
    }
    if (bytes > worker->memory.bytes &&
        !(error ? job_reserve(job, &worker->memory, bytes, "a solve", error)
                : job_reserve_optional(job, &worker->memory, bytes, "a solve", &ignored))) {
        return NULL;
    }
    if (!worker->workspace && tricg_workspace_create(&worker->workspace, NULL) != TRICG_OK) {
        proto_set_error(error ? error : &ignored, PROTO_NO_MEMORY, "out of memory for a workspace");
        return NULL;
    }
    tricg_workspace_join(worker->workspace, worker->all->pool);
    return worker->workspace;
}
