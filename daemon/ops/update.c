/* A new version of a system, in a new entry. Solves that hold the old one finish on it. The
 * subspace is learnt afresh; the histories of whoever asked are carried over as places to start
 * from. */
#include "ops/change.h"
#include "server.h"
#include "work/worker.h"

enum { MOST_CARRIED = 4 };

typedef struct update {
    change change;
    int count;
    stream *old[MOST_CARRIED], *carried[MOST_CARRIED];
} update;

/* Whatever cannot be had is done without. */
static void carry_over(update *U)
{
    change *C = &U->change;
    const tricg_system *system = C->fresh.system;
    proto_error ignored;
    tricg_workspace *workspace =
        U->count > 0 ? work_workspace(&C->work, tricg_workspace_need(system, 1), &ignored) : NULL;
    for (int i = 0; workspace && i < U->count; i++) {
        U->carried[i] = stream_carry(U->old[i], system, workspace);
    }
}

static bool carry_out(change *C, const request *R)
{
    const entry *E = C->existing;
    if (!E) {
        return proto_fail(&C->error, PROTO_NOT_FOUND, "there is no system named \"%s\"", R->name);
    }
    const tricg_system *current =
        ops_may_change(R, E, "update", &C->error) ? change_current(C) : NULL;
    if (!current || !change_import(C, current)) {
        return false;
    }
    proto_options learning = cache_options_with(E->cache, &R->options);
    return tricg_system_equal(C->fresh.system, current) && !change_has_other_weight(C, current)
               ? change_reuse(C, &learning)
               : change_add(C, E, &learning);
}

static void run(work *W)
{
    change *C = OWNER_OF(W, change, work);
    C->failed = !carry_out(C, C->job.request);
    if (C->failed) {
        build_end(&C->revived);
    } else if (C->added) {
        carry_over(OWNER_OF(C, update, change));
    }
}

static void finish(work *W)
{
    change *C = OWNER_OF(W, change, work);
    update *U = OWNER_OF(C, update, change);
    for (int i = U->count - 1; i >= 0; i--) {
        stream *carried = U->carried[i];
        if (carried && (carried->name[0] || C->job.request->connection)) {
            carried->next = C->added->streams;
            C->added->streams = hold(carried);
        }
        U->old[i]->busy = false;
        release(U->old[i]);
        release(carried);
    }
    change_end(C);
}

static work *claim(job *J)
{
    update *U = OWNER_OF(J, update, change.job);
    const request *R = J->request;
    work *claimed = change_begin(&U->change, run, finish);
    stream *each = U->change.existing ? U->change.existing->streams : NULL;
    for (; each && U->count < MOST_CARRIED; each = each->next) {
        if (stream_is_idle(each) &&
            each->owner == (each->name[0] ? R->user : R->connection->number)) {
            each->busy = true;
            U->old[U->count++] = hold(each);
        }
    }
    return claimed;
}

bool op_update(request *R, proto_error *error)
{
    static const job_kind KIND = {claim, ops_drop, .exclusive = true};
    return change_queue(R, sizeof(update), &KIND, error);
}
