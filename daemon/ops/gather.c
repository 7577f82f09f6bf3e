#include "ops/gather.h"

#include "base/process.h"
#include "ops/batch.h"

/* Learning may keep jobs waiting for this share of the time that its system's solves have taken. */
static const double LEARNING_SHARE = 0.5;

/* A stream serves one solve at a time, a request's columns wait for its learning one, and
 * solves wait for the factors that they need and that are being made, until their deadline. */
bool gather_is_ready(const job_t *job)
{
    const solve_t *solve = ((const column_t *)job)->solve;
    const entry_t *entry = solve->entry;
    double deadline = job->ticket->deadline;
    bool awaits_factors = solve_is_direct(solve)
                              ? entry->factor_ahead || entry_is_being_factored(entry)
                              : entry_is_being_split(entry);
    return !(solve->stream && solve->stream->busy) &&
           entry->learning->first_request != solve->request &&
           !(awaits_factors && (deadline == 0 || process_seconds() < deadline));
}

static void end(column_t *column)
{
    if (column->solve->stream) {
        column->solve->stream->busy = false;
    }
    column_end(&column->job);
}

/* The worker's time goes on the account of a column that is still in it. */
static void ended_early(event_t *ended)
{
    column_t *column = OWNER_OF(ended, column_t, ended);
    batch_t *batch = column->batch;
    scheduler_t *scheduler = batch->operation.service->scheduler;
    int lane = 0;
    batch->gone[column->lane] = true;
    while (batch->gone[lane]) {
        lane++;
    }
    scheduler_assign(scheduler, &batch->operation.job, batch->columns[lane]->job.ticket);
    end(column);
    scheduler_dispatch(scheduler);
}

static void finish(job_t *job)
{
    batch_t *batch = OWNER_OF(job, batch_t, operation.job);
    learning_call_end(&batch->first);
    if (batch->method != PROTO_METHOD_TRICG && !batch->direct) {
        batch->learning->method = batch->method;
        batch->learning->credit += LEARNING_SHARE * (process_seconds() - batch->started);
    }
    batch->operation.entry->solving--;
    batch->operation.entry->factor_makers -= batch->makes_factor;
    batch->operation.entry->split_makers -= batch->makes_split;
    release(batch->learning);
    end(batch->last);
    operation_end(&batch->operation);
}

/* Without memory for a history, the solve goes on without one. */
static void add(batch_t *batch, column_t *column, bool has_room)
{
    const service_t *service = batch->operation.service;
    stream_t *stream = column->solve->stream;
    column->batch = batch;
    column->lane = batch->count;
    batch->columns[batch->count++] = column;
    queue_begin(&service->scheduler->queue, column->job.ticket);
    if (batch->direct && !column->solve->keeps_factor) {
        column->solve->keeps_factor = true;
        column->solve->entry->solving++;
    }
    if (stream) {
        stream->busy = true;
        if (!has_room) {
            stream_drop_history(stream);
        }
        column->asked.history =
            has_room ? stream_history(stream, column->solve->entry->system, service->ledger) : NULL;
    }
}

static bool may_join(const batch_t *batch, const job_t *first, const job_t *other)
{
    const column_t *column = other->kind == first->kind ? (const column_t *)other : NULL;
    return column && column->solve->entry == batch->operation.entry &&
           column->solve->method == batch->method && !column->asked.two_sided &&
           gather_is_ready(other);
}

/* Only into memory that is spare, of which it leaves half. */
static void gather(batch_t *batch, job_t *first)
{
    charge_t *workspace = &first->worker->memory;
    size_t room = ledger_available(workspace->ledger, RECLAIM_SPARE) / 2 + workspace->bytes;
    for (job_t **link = &first->next; *link && batch->count < TRICG_BATCH_MAX;) {
        if (!may_join(batch, first, *link)) {
            link = &(*link)->next;
            continue;
        }
        size_t need = tricg_workspace_need(batch->operation.entry->system, batch->count + 1);
        if (need > room ||
            (need > workspace->bytes && !charge_reserve(workspace, need, RECLAIM_SPARE))) {
            return;
        }
        column_t *column = OWNER_OF(*link, column_t, job);
        *link = column->job.next;
        add(batch, column, true);
    }
}

/* A batch that may have to wait for its workspace, or for the factor's memory, holds nothing that
 * it could do without. */
job_t *gather_batch(job_t *job)
{
    static const job_kind_t KIND = {batch_run, finish, NULL, NULL};
    column_t *column = OWNER_OF(job, column_t, job);
    const solve_t *solve = column->solve;
    entry_t *entry = solve->entry;
    ledger_t *ledger = solve->service->ledger;
    batch_t *batch = calloc(1, sizeof *batch);
    if (!batch) {
        return NULL;
    }
    *batch = (batch_t){{{&KIND, .subject = entry, .memory = charge_on(ledger, USE_SYSTEMS)},
                        .service = solve->service},
                       hold(entry->learning),
                       .method = solve->method,
                       solve_is_direct(solve),
                       .started = process_seconds(),
                       ended_early};
    operation_hold(&batch->operation, entry);
    entry->solving++;
    batch->makes_factor = batch->direct && !entry_solver_info(entry).factored;
    entry->factor_makers += batch->makes_factor;
    batch->makes_split = !batch->direct && !entry->info.factored && entry_lacks_split(entry);
    entry->split_makers += batch->makes_split;
    bool has_room = job->worker->memory.bytes >= job->need;
    bool may_learn = has_room && !batch->direct && batch->method != PROTO_METHOD_TRICG;
    add(batch, column, has_room);
    if (may_learn && entry_learning_state(entry) == LEARNING_NONE &&
        (batch->makes_split ||
         tricg_solver_wants_learning(entry->solver, (tricg_method)batch->method))) {
        batch->first = learning_call_begin(entry, &batch->operation.job, ledger,
                                           ledger_available(ledger, FOR_SPEED));
        batch->first.options.two_sided = column->asked.two_sided;
        batch->learning->first_request = solve->request;
    } else if (has_room && !batch->makes_factor && !batch->makes_split && job->next &&
               !column->asked.two_sided) {
        gather(batch, job);
    }
    return &batch->operation.job;
}
