/* A batch on the loop: how it is gathered, and how its columns end. */
#include "ops/batch.h"

#include "base/process.h"
#include "server.h"
#include "work/worker.h"

/* Learning may keep jobs waiting for this share of the time that its system's solves have taken. */
static const double LEARNING_SHARE = 0.5;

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

void batch_hand_back(batch *B, column *C)
{
    if (++B->ended < B->count) {
        inbox_post(&B->server->inbox, &C->ended, ended_early);
    } else {
        B->last = C;
    }
}

static void finish(work *W)
{
    batch *B = OWNER_OF(W, batch, work);
    if (B->learning) {
        cache_take_back(B->cache, B->entry->name, &B->lesson);
    }
    if (B->method != PROTO_METHOD_TRICG && !B->direct) {
        B->cache->method = B->method;
        B->cache->credit += LEARNING_SHARE * (process_seconds() - B->started);
    }
    snapshot_recount(B->snapshot);
    end(B->last);
    release(B->snapshot);
    release(B->cache);
    release(B->entry);
    free(B);
}

/* A stream serves one solve at a time, a request's columns wait for its learning one, and direct
 * solves wait for a factor that is being made. */
bool batch_is_ready(const job *J)
{
    const solve *S = ((const column *)J)->solve;
    return !(S->stream && S->stream->busy) && S->entry->cache->borrower != S->request &&
           !(solve_is_direct(S) && choice_info(&S->entry->choice).factoring);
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
        if (C && C->solve->entry == B->entry && C->solve->method == B->method &&
            !C->request.two_sided && batch_is_ready(*link)) {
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
    snapshot *current = B->method != PROTO_METHOD_TRICG ? B->cache->snapshot : NULL;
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
    B->work = (work){.run = batch_run, .finish = finish};
    B->server = J->request->server;
    B->entry = hold(C->solve->entry);
    B->cache = hold(B->entry->cache);
    B->method = C->solve->method;
    B->direct = solve_is_direct(C->solve);
    B->learning = B->cache->state == CACHE_NONE &&
                  tricg_solver_wants_learning(B->entry->choice.solver, (tricg_method)B->method);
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
