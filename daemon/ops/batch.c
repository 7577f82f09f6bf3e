/* Columns that one worker advances together: whichever are waiting for the same system when the
 * oldest of them gets its turn. None ever waits for company. */
#include "ops/lesson.h"
#include "ops/solve.h"
#include "process.h"
#include "server.h"
#include "work/worker.h"

#include <math.h>

/* Learning may keep jobs waiting for this share of the time that its system's solves have taken. */
static const double LEARNING_SHARE = 0.5;

typedef struct batch {
    work work;
    server *server;
    entry *entry;
    cache *cache;
    snapshot *snapshot;
    bool deflated, learning;
    lesson lesson;

    int count, ended;
    column *columns[TRICG_BATCH_MAX]; /* each is the loop's again once it has ended */
    column *last;                     /* which ends with the batch, after anything learnt is out */
    double started;
    bool gone[TRICG_BATCH_MAX]; /* the loop's view of which have ended */
} batch;

static void end(column *C)
{
    if (C->solve->stream) {
        C->solve->stream->busy = false;
    }
    column_end(C);
}

/* The worker's time goes on the account of a column that is still in it. */
static void ended_early(event *posted)
{
    column *C = OWNER_OF(posted, column, ended);
    batch *B = C->batch;
    scheduler *jobs = &B->server->scheduler;
    int lane = 0;
    B->gone[C->lane] = true;
    while (B->gone[lane]) {
        lane++;
    }
    scheduler_assign(jobs, B->work.worker, B->columns[lane]->job.request->share);
    end(C);
    scheduler_dispatch(jobs);
}

static void hand_back(batch *B, column *C)
{
    C->method = !B->deflated ? "tricg" : B->lesson.learner ? "tricg-dr" : "d-tricg";
    if (++B->ended < B->count) {
        inbox_post(&B->server->inbox, &C->ended, ended_early);
    } else {
        B->last = C;
    }
}

static void done(void *context, int index, const tricg_result *result, const tricg_error *error)
{
    batch *B = context;
    column *C = B->columns[index];
    if (result) {
        C->result = *result;
    } else {
        ops_succeeded(error->code, error, &C->error);
    }
    hand_back(B, C);
}

static bool is_wanted(void *context, const tricg_progress *progress)
{
    (void)progress;
    const column *C = context;
    work_yield(&C->batch->work);
    return !atomic_load(&C->job.request->cancelled);
}

static bool solve_columns(batch *B, tricg_workspace *workspace, proto_error *error)
{
    const tricg_request *requests[TRICG_BATCH_MAX] = {0};
    for (int i = 0; i < B->count; i++) {
        tricg_request *asked = &B->columns[i]->request;
        double deadline = B->columns[i]->job.request->deadline;
        asked->timeout = deadline > 0 ? fmax(deadline - process_seconds(), 1e-9) : 0;
        asked->learner = B->lesson.learner;
        asked->subspace = B->snapshot ? B->snapshot->subspace : NULL;
        asked->monitor = is_wanted;
        asked->context = B->columns[i];
        requests[i] = asked;
    }
    tricg_error cause;
    return ops_succeeded(
        tricg_solve_batch(B->entry->system, workspace, requests, B->count, done, B, &cause), &cause,
        error);
}

static void run(work *W)
{
    batch *B = OWNER_OF(W, batch, work);
    const tricg_system *system = B->entry->system;
    proto_error error;
    tricg_workspace *workspace = work_workspace(W, tricg_workspace_need(system, B->count), &error);
    if (workspace && B->learning) {
        lesson_begin(&B->lesson, W, system);
    }
    if (!workspace || !solve_columns(B, workspace, &error)) {
        for (int i = 0; i < B->count; i++) {
            B->columns[i]->error = error;
            hand_back(B, B->columns[i]);
        }
    }
    if (B->lesson.learner && B->last->error.code == PROTO_OK) {
        lesson_conclude(&B->lesson, W, B->cache);
    } else if (B->lesson.learner) { /* refused, so the next right-hand side is the first */
        tricg_learner_free(B->lesson.learner);
        B->lesson.learner = NULL;
    }
}

static void finish(work *W)
{
    batch *B = OWNER_OF(W, batch, work);
    if (B->learning) {
        cache_take_back(B->cache, B->entry->name, &B->lesson);
    }
    if (B->deflated) {
        B->cache->credit += LEARNING_SHARE * (process_seconds() - B->started);
    }
    snapshot_recount(B->snapshot);
    end(B->last);
    release(B->snapshot);
    release(B->cache);
    release(B->entry);
    free(B);
}

/* A stream serves one solve at a time, and a request's columns wait for its learning one. */
bool batch_is_ready(const job *J)
{
    const solve *S = ((const column *)J)->solve;
    return !(S->stream && S->stream->busy) && S->entry->cache->borrower != S->request;
}

static void add(batch *B, column *C)
{
    C->batch = B;
    C->lane = B->count;
    B->columns[B->count++] = C;
    request_begin(C->job.request);
    if (C->solve->stream) {
        C->solve->stream->busy = true;
    }
}

/* As many as fit without making room for them, but for what the idle workspaces hold already. */
static int most_columns(const batch *B)
{
    size_t room =
        ledger_unused(&B->server->ledger) / 2 + scheduler_idle_bytes(&B->server->scheduler);
    int most = TRICG_BATCH_MAX;
    while (most > 1 && tricg_workspace_need(B->entry->system, most) > room) {
        most /= 2;
    }
    return most;
}

static void gather(batch *B, job *first)
{
    int most = first->next ? most_columns(B) : 1;
    for (job **link = &first->next; *link && B->count < most;) {
        column *C = (*link)->kind == &COLUMN_KIND ? OWNER_OF(*link, column, job) : NULL;
        if (C && C->solve->entry == B->entry && !C->request.two_sided && batch_is_ready(*link)) {
            add(B, C);
            *link = (*link)->next;
        } else {
            link = &(*link)->next;
        }
    }
}

/* A two-sided solve needs the triplets' other side too. Without room for it, it goes undeflated. */
static snapshot *snapshot_for(const batch *B, const column *C)
{
    snapshot *current = B->deflated ? B->cache->snapshot : NULL;
    if (current && C->request.two_sided) {
        size_t bytes =
            (B->entry->info.m + B->entry->info.n) * current->info.triplets * sizeof(double);
        if (bytes > current->memory.bytes &&
            !memory_reserve(B->server, &current->memory, bytes, "U", &(proto_error){0})) {
            return NULL;
        }
    }
    return hold(current);
}

work *batch_claim(job *J)
{
    column *C = OWNER_OF(J, column, job);
    batch *B = calloc(1, sizeof *B);
    if (!B) {
        return NULL;
    }
    B->work = (work){.run = run, .finish = finish};
    B->server = J->request->server;
    B->entry = hold(C->solve->entry);
    B->cache = hold(B->entry->cache);
    B->deflated = C->solve->deflated;
    B->learning = B->deflated && B->cache->state == CACHE_NONE;
    B->snapshot = snapshot_for(B, C);
    B->started = process_seconds();
    add(B, C);
    if (B->learning) {
        size_t available = memory_available(B->server);
        B->lesson =
            cache_lend(B->cache, &B->server->ledger, available > J->need ? available - J->need : 0);
        B->lesson.options.two_sided = C->request.two_sided;
        B->cache->borrower = J->request;
    } else if (!C->request.two_sided) {
        gather(B, J);
    }
    return &B->work;
}
