/* Columns that one worker advances together: whichever are waiting for the same system when the
 * oldest of them gets its turn. None ever waits for company. */
#include "ops/solve.h"
#include "process.h"
#include "server.h"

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
} batch;

static void end(column *C)
{
    if (C->solve->stream) {
        C->solve->stream->busy = false;
    }
    column_end(C);
}

static void ended_early(event *posted)
{
    column *C = OWNER_OF(posted, column, ended);
    scheduler *jobs = &C->job.request->server->scheduler;
    end(C);
    scheduler_dispatch(jobs);
}

static void done(void *context, int index, const tricg_result *result, const tricg_error *error)
{
    batch *B = context;
    column *C = B->columns[index];
    C->method = !B->deflated ? "tricg" : B->lesson.learner ? "tricg-dr" : "d-tricg";
    if (result) {
        C->result = *result;
    } else {
        ops_translate(&C->error, error);
    }
    if (++B->ended < B->count) {
        inbox_post(&B->server->inbox, &C->ended, ended_early);
    } else {
        B->last = C;
    }
}

static void run(work *W, tricg_workspace *workspace)
{
    batch *B = OWNER_OF(W, batch, work);
    const tricg_system *system = B->entry->system;
    if (B->learning) {
        lesson_begin(&B->lesson, system);
    }
    const tricg_request *requests[TRICG_BATCH_MAX] = {0};
    for (int i = 0; i < B->count; i++) {
        tricg_request *asked = &B->columns[i]->request;
        double deadline = B->columns[i]->job.request->deadline;
        asked->timeout = deadline > 0 ? fmax(deadline - process_seconds(), 1e-9) : 0;
        asked->learner = B->lesson.learner;
        asked->subspace = B->snapshot ? B->snapshot->subspace : NULL;
        requests[i] = asked;
    }
    tricg_error error;
    if (tricg_solve_batch(system, workspace, requests, B->count, done, B, &error) != TRICG_OK) {
        for (int i = 0; i < B->count; i++) {
            done(B, i, NULL, &error);
        }
    }

    if (B->lesson.learner && B->last->error.code == PROTO_OK) {
        tricg_learner_subspace(B->lesson.learner, &B->lesson.subspace, &B->lesson.error);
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
    end(B->last);
    release(B->snapshot);
    release(B->cache);
    release(B->entry);
    free(B);
}

/* A stream serves one solve at a time, and a request's columns wait for the one that is learning.
 */
static bool is_ready(const column *C)
{
    const solve *S = C->solve;
    return !(S->stream && S->stream->busy) && S->entry->cache->borrower != S->request;
}

static void add(batch *B, column *C)
{
    B->columns[B->count++] = C;
    C->job.request->begun = true;
    if (C->solve->stream) {
        C->solve->stream->busy = true;
    }
}

static void gather(batch *B, job *first)
{
    for (job **link = &first->next; *link && B->count < TRICG_BATCH_MAX;) {
        column *C = (*link)->kind == &COLUMN_KIND ? OWNER_OF(*link, column, job) : NULL;
        if (C && C->solve->entry == B->entry && !C->request.two_sided && is_ready(C)) {
            add(B, C);
            *link = (*link)->next;
        } else {
            link = &(*link)->next;
        }
    }
}

work *batch_claim(job *J)
{
    column *C = OWNER_OF(J, column, job);
    batch *B = is_ready(C) ? calloc(1, sizeof *B) : NULL;
    if (!B) {
        return NULL;
    }
    B->work = (work){run, finish};
    B->server = J->request->server;
    B->entry = hold(C->solve->entry);
    B->cache = hold(B->entry->cache);
    B->deflated = C->solve->deflated;
    B->learning = B->deflated && B->cache->state == CACHE_NONE;
    B->snapshot = B->deflated ? hold(B->cache->snapshot) : NULL;
    B->started = process_seconds();
    add(B, C);
    if (B->learning) {
        B->lesson = cache_lend(B->cache, server_free_memory(B->server));
        B->lesson.options.two_sided = C->request.two_sided;
        B->cache->borrower = J->request;
    } else if (!C->request.two_sided) {
        gather(B, J);
    }
    return &B->work;
}
