/* Who gets a slot next, and who gives one up. */
#include "base/process.h"
#include "memory/pressure.h"
#include "ops/ops.h"
#include "server.h"
#include "work/worker.h"

enum {
    TURN_CHECK_MS = 5,
    SURPLUS_THREADS = 256, /* beyond the slots */
    SURPLUS_PER_PROCESS = 4,
};

static const double SHORTEST_TURN = 0.02;

/* Jobs that wait this long for a solve of their system can then run as one batch, which is several
 * times faster than cutting in one by one. */
static const double GATHERING_SECONDS = 1;

/* A job in the queue, or a worker without a slot. */
typedef struct candidate {
    const share *share;
    job **link;
    worker *paused;
} candidate;

static void charge_time(scheduler *S, worker *W, double now)
{
    if (worker_has_slot(W)) {
        share_charge(W->share, now - W->charged_until, S->slots, now);
    }
    W->charged_until = now;
}

void scheduler_assign(scheduler *S, worker *W, share *payer)
{
    charge_time(S, W, process_seconds());
    share_count_work(W->share, -1);
    share_count_work(hold(payer), 1);
    release(W->share);
    W->share = payer;
}

static bool clashes(const scheduler *S, const job *J, double now)
{
    int exclusive = 0;
    bool gathering =
        J->subject && S->started >= S->slots && now - J->request->arrived < GATHERING_SECONDS;
    for (const worker *W = S->workers; W && (gathering || J->kind->exclusive); W = W->next) {
        if (W->current && gathering && W->subject == J->subject &&
            now - W->started < GATHERING_SECONDS) {
            return true;
        }
        if (W->current && J->kind->exclusive && W->name &&
            (++exclusive > S->slots || strcmp(W->name, J->request->name) == 0)) {
            return true;
        }
    }
    return false;
}

/* Memory that other works hold will come back, so a job waits for it. One that cuts in leaves half
 * of what there is, for smaller ones to cut in too. `available` is SIZE_MAX until it is needed. */
static bool has_memory(const scheduler *S, const job *J, size_t *available)
{
    size_t wanted = S->started >= S->slots ? 2 * J->need : J->need;
    if (S->started == 0 || wanted <= ledger_unused(&S->server->ledger)) {
        return true;
    }
    *available = *available == SIZE_MAX ? memory_available(S->server) : *available;
    return wanted <= *available;
}

static bool may_start(const scheduler *S, const job *J, double now, size_t *available)
{
    return S->started < S->slots + SURPLUS_THREADS &&
           share_process(J->request->share)->works < S->slots + SURPLUS_PER_PROCESS &&
           (!J->kind->is_ready || J->kind->is_ready(J)) && !clashes(S, J, now) &&
           has_memory(S, J, available);
}

static candidate most_due(scheduler *S, double now)
{
    candidate best = {0};
    size_t available = SIZE_MAX;
    for (worker *W = S->workers; W; W = W->next) {
        if (W->current && !worker_has_slot(W) &&
            (!best.share || share_goes_before(W->share, best.share))) {
            best = (candidate){W->share, .paused = W};
        }
    }
    for (job **link = &S->queue; *link; link = &(*link)->next) {
        const share *asking = (*link)->request->share;
        if ((!best.share || share_goes_before(asking, best.share)) &&
            may_start(S, *link, now, &available)) {
            best = (candidate){asking, .link = link};
        }
    }
    return best;
}

static worker *idle_worker(scheduler *S)
{
    worker *W = S->workers;
    while (W && W->current) {
        W = W->next;
    }
    return W ? W : worker_add(S);
}

static bool give_turn(scheduler *S, candidate next)
{
    if (next.paused) {
        worker_resume(next.paused);
        return true;
    }
    job *J = next.link ? *next.link : NULL;
    worker *W = J ? idle_worker(S) : NULL;
    work *claimed = W ? J->kind->claim(J) : NULL;
    if (!claimed) {
        return false;
    }
    *next.link = J->next;
    request_begin(J->request);
    scheduler_assign(S, W, J->request->share);
    W->subject = J->subject;
    W->name = J->kind->exclusive ? J->request->name : NULL;
    worker_start(W, claimed);
    return true;
}

static bool start_learning(scheduler *S, bool overdue)
{
    worker *W = idle_worker(S);
    work *slice = W ? learning_claim(S->server, overdue) : NULL;
    if (slice) {
        worker_start(W, slice);
    }
    return slice != NULL;
}

/* Learning comes first only when it has been kept waiting too long. */
static bool fill_slot(scheduler *S, double now)
{
    candidate next = most_due(S, now);
    return (next.share && (start_learning(S, true) || give_turn(S, next))) ||
           start_learning(S, false);
}

/* Learning in the background has no share, and makes way by itself. */
static worker *least_due(const scheduler *S, double now)
{
    worker *worst = NULL;
    for (worker *W = S->workers; W; W = W->next) {
        if (worker_has_slot(W) && W->share && now - W->turn_started >= SHORTEST_TURN &&
            (!worst || share_goes_before(worst->share, W->share))) {
            worst = W;
        }
    }
    return worst;
}

static bool pass_slot(scheduler *S, double now)
{
    worker *running = least_due(S, now);
    candidate next = running ? most_due(S, now) : (candidate){0};
    if (!next.share || !share_goes_before(next.share, running->share)) {
        return false;
    }
    worker_pause(running);
    if (!give_turn(S, next)) {
        worker_resume(running);
    }
    return true;
}

static void check_turns(uv_timer_t *turns)
{
    scheduler_dispatch(OWNER_OF(turns, scheduler, turns));
}

void scheduler_dispatch(scheduler *S)
{
    double now = process_seconds();
    for (worker *W = S->workers; W; W = W->next) {
        charge_time(S, W, now);
    }
    while (S->running < S->slots ? fill_slot(S, now) : pass_slot(S, now)) {
    }
    bool crowded = S->running == S->slots && (S->queue || S->started > S->running);
    atomic_store(&S->crowded, crowded);
    if (crowded && !uv_is_active((uv_handle_t *)&S->turns)) {
        uv_timer_start(&S->turns, check_turns, TURN_CHECK_MS, 0);
    }
}
