#include "work/scheduler.h"

#include "base/process.h"
#include "work/shortage.h"

#include <string.h>

enum { CHECK_MS = 5, SURPLUS_PER_PROCESS = 4 };

static const double SHORTEST_TURN = 0.02;
static const double SHORTAGE_SECONDS = 1; /* after one, for which background jobs keep away */

/* Jobs that wait this long for a solve of their system can then run as one batch, which is several
 * times faster than cutting in one by one. */
static const double GATHERING_SECONDS = 1;

/* A job in the queue, or a worker without a slot. */
typedef struct candidate {
    const share_t *share;
    job_t **link;
    worker_t *paused;
} candidate_t;

static void charge_time(const scheduler_t *scheduler, worker_t *worker, double now)
{
    if (worker_has_slot(worker)) {
        share_charge(worker->share, now - worker->charged_until, scheduler->slots, now);
    }
    worker->charged_until = now;
}

void scheduler_assign(scheduler_t *scheduler, job_t *job, ticket_t *ticket)
{
    worker_t *worker = job->worker;
    share_t *payer = hold(ticket ? ticket->share : NULL);
    charge_time(scheduler, worker, process_seconds());
    share_count_job(worker->share, -1);
    share_count_job(payer, 1);
    release(worker->share);
    worker->share = payer;
    job->ticket = ticket;
}

bool scheduler_has_key(const scheduler_t *scheduler, const char *key)
{
    const worker_t *each = scheduler->workers.first;
    while (each && !(each->job && each->job->key && strcmp(each->job->key, key) == 0)) {
        each = each->next;
    }
    return each != NULL;
}

/* Jobs with keys mostly cannot sleep, so only one more than the slots may run. */
static bool clashes(const scheduler_t *scheduler, const job_t *job, double now)
{
    int keyed = 0;
    bool gathering = job->subject && scheduler->workers.running >= scheduler->slots &&
                     now - job->ticket->arrived < GATHERING_SECONDS;
    for (const worker_t *each = scheduler->workers.first; each && (gathering || job->key);
         each = each->next) {
        if (each->job && gathering && each->job->subject == job->subject &&
            now - each->started < GATHERING_SECONDS) {
            return true;
        }
        keyed += each->job && each->job->key && !each->shortage;
    }
    return job->key && (keyed > scheduler->slots || scheduler_has_key(scheduler, job->key));
}

/* A job stays in the queue for memory that running ones will give back, unless one of those is
 * waiting too, perhaps for what this one pins. A connection's further jobs leave half of what there
 * is to others. `available` is SIZE_MAX until it is needed. */
static bool has_memory(const workers_t *workers, const job_t *job, size_t *available)
{
    bool further = job->ticket->share->jobs > 0;
    size_t wanted = further ? 2 * job->need : job->need;
    if (workers->started == 0 || (workers->waiting > 0 && !further) ||
        wanted <= ledger_unused(workers->ledger)) {
        return true;
    }
    *available =
        *available == SIZE_MAX ? ledger_available(workers->ledger, FOR_REQUEST) : *available;
    return wanted <= *available;
}

static candidate_t most_due(scheduler_t *scheduler, double now)
{
    const workers_t *workers = &scheduler->workers;
    candidate_t best = {0};
    for (worker_t *each = workers->first; each; each = each->next) {
        if (each->job && !worker_has_slot(each) && !each->shortage &&
            (!best.share || share_goes_before(each->share, best.share))) {
            best = (candidate_t){each->share, .paused = each};
        }
    }
    size_t available = SIZE_MAX;
    double barrier = shortages_barrier(workers, now);
    for (job_t **link = &scheduler->queue.first;
         *link && workers->started < scheduler->most_threads; link = &(*link)->next) {
        const job_t *job = *link;
        const ticket_t *ticket = job->ticket;
        if ((best.share && !share_goes_before(ticket->share, best.share)) ||
            share_process(ticket->share)->jobs >=
                scheduler->slots + SURPLUS_PER_PROCESS + workers->waiting ||
            (ticket->first_tried > barrier && !ticket->begun) ||
            (job->kind->is_ready && !job->kind->is_ready(job)) || clashes(scheduler, job, now)) {
            continue;
        }
        if (has_memory(workers, job, &available)) {
            best = (candidate_t){ticket->share, .link = link};
        } else {
            scheduler->short_of_memory_at = now;
        }
    }
    return best;
}

static worker_t *idle_worker(scheduler_t *scheduler)
{
    workers_t *workers = &scheduler->workers;
    worker_t *worker = workers->first;
    while (worker && worker->job) {
        worker = worker->next;
    }
    return worker || workers->started >= scheduler->most_threads ? worker : worker_add(workers);
}

/* The workspace comes first, so that what the job would merely like cannot keep it out. */
static void equip(worker_t *worker, job_t *job)
{
    const ledger_t *ledger = worker->all->ledger;
    job->worker = worker;
    worker->has_workspace = job->need > 0;
    if (job->need > 0 && worker->memory.bytes > 2 * job->need + ledger_unused(ledger) / 4) {
        worker_free_workspace(worker);
    }
    if (job->need > worker->memory.bytes) {
        charge_reserve(&worker->memory, job->need, FOR_REQUEST);
    }
}

static bool give_turn(scheduler_t *scheduler, candidate_t next)
{
    if (next.paused) {
        worker_resume(next.paused);
        return true;
    }
    worker_t *worker = next.link ? idle_worker(scheduler) : NULL;
    if (!worker) {
        return false;
    }
    job_t *queued = *next.link;
    equip(worker, queued);
    job_t *job = queued->kind->claim ? queued->kind->claim(queued) : queued;
    if (!job) {
        return worker->has_workspace = false;
    }
    *next.link = queued->next;
    job->worker = worker;
    queue_begin(&scheduler->queue, queued->ticket);
    scheduler_assign(scheduler, job, queued->ticket);
    worker_start(worker, job);
    return true;
}

static bool start_background(scheduler_t *scheduler, double now, bool overdue)
{
    bool allowed = !atomic_load(&scheduler->stopping) &&
                   now > scheduler->short_of_memory_at + SHORTAGE_SECONDS;
    worker_t *worker = allowed ? idle_worker(scheduler) : NULL;
    job_t *job = worker ? scheduler->background(scheduler->context, overdue) : NULL;
    if (job) {
        worker_start(worker, job);
    }
    return job != NULL;
}

static bool fill_slot(scheduler_t *scheduler, double now)
{
    candidate_t next = most_due(scheduler, now);
    return (next.share && (start_background(scheduler, now, true) || give_turn(scheduler, next))) ||
           start_background(scheduler, now, false);
}

/* A job in the background has no share, and makes way by itself. */
static bool pass_slot(scheduler_t *scheduler, double now)
{
    worker_t *least_due = NULL;
    for (worker_t *each = scheduler->workers.first; each; each = each->next) {
        if (worker_has_slot(each) && each->share && now - each->turn_started >= SHORTEST_TURN &&
            (!least_due || share_goes_before(least_due->share, each->share))) {
            least_due = each;
        }
    }
    candidate_t next = least_due ? most_due(scheduler, now) : (candidate_t){0};
    if (!next.share || !share_goes_before(next.share, least_due->share)) {
        return false;
    }
    worker_pause(least_due);
    if (!give_turn(scheduler, next)) {
        worker_resume(least_due);
    }
    return true;
}

static void check_again(uv_timer_t *timer)
{
    scheduler_dispatch(OWNER_OF(timer, scheduler_t, timer));
}

void scheduler_dispatch(scheduler_t *scheduler)
{
    workers_t *workers = &scheduler->workers;
    double now = process_seconds();
    for (worker_t *each = workers->first; each; each = each->next) {
        charge_time(scheduler, each, now);
    }
    queue_prune(&scheduler->queue, 0, atomic_load(&scheduler->stopping));
    do {
        while (shortages_resolve(workers, false)) {
        }
        scheduler->short_of_memory_at = workers->waiting > 0 ? now : scheduler->short_of_memory_at;
        while (workers->running < scheduler->slots ? fill_slot(scheduler, now)
                                                   : pass_slot(scheduler, now)) {
        }
    } while (workers->waiting > 0 && workers->started == workers->waiting &&
             (queue_displace(&scheduler->queue) || shortages_resolve(workers, true)));
    queue_prune(&scheduler->queue, now, false); /* what was late, but could start, has */

    bool pending = scheduler->queue.first || workers->started > workers->running;
    atomic_store(&scheduler->crowded, (pending && workers->running == scheduler->slots) ||
                                          now < scheduler->short_of_memory_at + SHORTAGE_SECONDS);
    if (pending && !uv_is_active((uv_handle_t *)&scheduler->timer)) {
        uv_timer_start(&scheduler->timer, check_again, CHECK_MS, 0);
    }
}

static void workers_changed(workers_t *workers)
{
    scheduler_dispatch(OWNER_OF(workers, scheduler_t, workers));
}

static void job_finished(worker_t *worker)
{
    workers_t *workers = worker->all;
    scheduler_t *scheduler = OWNER_OF(workers, scheduler_t, workers);
    job_t *job = worker->job;
    scheduler_assign(scheduler, job, NULL);
    workers->running -= worker_has_slot(worker);
    workers->started--;
    worker->job = NULL;
    worker->has_workspace = false;
    int place = 0;
    for (const worker_t *each = workers->first; each != worker; each = each->next) {
        place++;
    }
    if (place > scheduler->slots) {
        worker_free_workspace(worker);
    }
    job->kind->finish(job);
    scheduler_dispatch(scheduler);
}

static size_t count_workspaces(reclaimer_t *owner, int kinds)
{
    size_t bytes = 0;
    const worker_t *each = OWNER_OF(owner, scheduler_t, reclaimer)->workers.first;
    for (; each && kinds & RECLAIM_SPARE; each = each->next) {
        bytes += each->has_workspace ? 0 : each->memory.bytes;
    }
    return bytes;
}

static bool free_workspace(reclaimer_t *owner, int kind)
{
    worker_t *each = OWNER_OF(owner, scheduler_t, reclaimer)->workers.first;
    for (; each && kind == RECLAIM_SPARE; each = each->next) {
        if (!each->has_workspace && each->memory.bytes > 0) {
            worker_free_workspace(each);
            return true;
        }
    }
    return false;
}

bool scheduler_open(scheduler_t *scheduler, uv_loop_t *loop, ledger_t *ledger,
                    const settings_t *settings)
{
    *scheduler = (scheduler_t){
        .workers = {.ledger = ledger, .finished = job_finished, .changed = workers_changed},
        .slots = settings->workers,
        .most_threads = settings->most_threads,
        .reclaimer = {.count = count_workspaces, .reclaim = free_workspace},
    };
    queue_open(&scheduler->queue, ledger, settings->most_requests);
    ledger_register(ledger, &scheduler->reclaimer);
    bool ok = uv_timer_init(loop, &scheduler->timer) == 0 &&
              inbox_open(&scheduler->workers.inbox, loop) == 0 &&
              tricg_pool_create(&scheduler->workers.pool, settings->cores, NULL) == TRICG_OK;
    for (int i = 0; ok && i < scheduler->slots; i++) {
        ok = worker_add(&scheduler->workers) != NULL;
    }
    return ok;
}

void scheduler_close(scheduler_t *scheduler)
{
    for (worker_t *each = scheduler->workers.first, *next; each; each = next) {
        next = each->next;
        worker_close(each);
    }
    tricg_pool_free(scheduler->workers.pool);
}
