/* Learning with no system to solve: in slices while workers are spare, or to the end for `svd`.
 *
 * A slice gives way to waiting jobs, but a daemon that is never idle would then never finish. So
 * solves earn their system credit, which a slice may spend on keeping jobs waiting.
 */
#include "base/process.h"
#include "ops/lesson.h"
#include "server.h"
#include "work/worker.h"

#include <math.h>

static const double SHORTEST_TURN = 0.05; /* seconds of credit that let a slice jump the queue */
static const double LONGEST_TURN = 1;

/* Asked for the triplets themselves, learning does not stop where solves would cease to gain. */
enum { SVD_CYCLES = 10 };

typedef struct slice {
    job job; /* with a request only for `svd` */
    work work;
    server *server;
    entry *entry;
    cache *cache;
    bool borrowed;
    lesson lesson;

    int published; /* triplets */
    bool improved;
    double allowance, spent, last_step;
} slice;

static bool may_go_on(void *context, const tricg_progress *progress)
{
    slice *S = context;
    S->improved = progress->triplets > S->published;
    if (S->job.request) {
        request_report(S->job.request, progress->iterations, 0, progress->triplets);
        work_yield(&S->work);
        return !atomic_load(&S->job.request->cancelled);
    }
    double now = process_seconds();
    bool crowded = atomic_load(&S->server->scheduler.crowded);
    S->spent += crowded && progress->iterations > 0 ? now - S->last_step : 0;
    S->last_step = now;
    return progress->iterations == 0 ||
           (!S->improved && !atomic_load(&S->cache->abandoned) &&
            !atomic_load(&S->server->stopping) && !(crowded && S->spent >= S->allowance));
}

static void run(work *W)
{
    slice *S = OWNER_OF(W, slice, work);
    lesson *L = &S->lesson;
    const tricg_system *system = S->entry->system;
    if (S->borrowed && L->finished) {
        lesson_save(L, W, S->cache); /* which had failed */
        return;
    }
    tricg_error cause;
    tricg_workspace *workspace =
        S->borrowed ? work_workspace(W, tricg_workspace_need(system, 1), &L->error) : NULL;
    if (workspace && lesson_begin(L, W, system) &&
        ops_succeeded(tricg_learn(L->learner, workspace, may_go_on, S, &cause), &cause,
                      &L->error) &&
        (S->improved || tricg_learner_finished(L->learner))) {
        lesson_conclude(L, W, S->cache);
    }
}

static bool is_settled(const cache *C)
{
    return C->state == CACHE_READY || C->state == CACHE_OFF;
}

static void discard(slice *S)
{
    release(S->cache);
    release(S->entry);
    free(S);
}

static void finish(work *W)
{
    slice *S = OWNER_OF(W, slice, work);
    request *R = S->job.request;
    if (S->borrowed) {
        cache_take_back(S->cache, S->entry->name, &S->lesson);
    }
    proto_error error = {PROTO_STOPPING, "the daemon is shutting down"};
    if (!R) {
        S->cache->credit -= S->spent;
        S->server->learning = false;
    } else if (is_settled(S->cache)) {
        triplets_answer(R, S->entry, S->cache->snapshot);
    } else {
        request_refuse(R, S->lesson.error.code ? &S->lesson.error : &error);
    }
    discard(S);
}

static slice *slice_create(server *owner, entry *E)
{
    slice *S = calloc(1, sizeof *S);
    if (S) {
        *S = (slice){
            .work = {.run = run, .finish = finish}, .server = owner, hold(E), hold(E->cache)};
    }
    return S;
}

static void borrow(slice *S)
{
    S->borrowed = true;
    S->published = S->cache->snapshot ? S->cache->snapshot->info.triplets : 0;
    S->lesson = cache_lend(S->cache, &S->server->ledger, memory_available(S->server));
}

static bool needs_slice(const entry *E, bool overdue)
{
    const cache *C = E->cache;
    if (!E->system || C->lent) {
        return false;
    }
    if (C->state == CACHE_LEARNING) {
        return tricg_solver_wants_learning(E->choice.solver, (tricg_method)C->method) &&
               (!overdue || C->credit >= SHORTEST_TURN);
    }
    return C->unsaved.code && process_seconds() > C->save_again;
}

work *learning_claim(server *owner, bool overdue)
{
    /* One slice at a time, and a job gets its turn between two that jump the queue. */
    bool allowed =
        !owner->learning && !atomic_load(&owner->stopping) && !(overdue && owner->learnt_last);
    owner->learnt_last = owner->learnt_last && !overdue;
    entry *E = allowed ? owner->registry.first : NULL;
    while (E && !needs_slice(E, overdue)) {
        E = E->next;
    }
    slice *S = E ? slice_create(owner, E) : NULL;
    if (!S) {
        return NULL;
    }
    borrow(S);
    S->allowance = fmin(E->cache->credit, LONGEST_TURN);
    owner->learning = owner->learnt_last = true;
    return &S->work;
}

static bool is_ready(const job *J)
{
    return !((const slice *)J)->cache->lent;
}

static work *claim(job *J)
{
    slice *S = OWNER_OF(J, slice, job);
    if (!is_settled(S->cache)) {
        borrow(S);
        tricg_learner_options *options = &S->lesson.options;
        options->max_cycles = options->max_cycles || options->k ? options->max_cycles : SVD_CYCLES;
    }
    return &S->work;
}

static void drop(job *J, const proto_error *why)
{
    request_refuse(J->request, why);
    discard(OWNER_OF(J, slice, job));
}

bool op_svd(request *R, entry *E, proto_error *error)
{
    static const job_kind KIND = {claim, drop, is_ready, .exclusive = false};
    if (is_settled(E->cache)) {
        triplets_answer(R, E, E->cache->snapshot);
        return true;
    }
    slice *S = slice_create(R->server, E);
    if (!S) {
        return proto_fail(error, PROTO_NO_MEMORY, "out of memory for the request");
    }
    S->job = (job){.kind = &KIND, .request = R};
    scheduler_add(&R->server->scheduler, &S->job);
    return true;
}
