#include "ops/lesson.h"

#include "server.h"
#include "work/worker.h"

/* A learner touches its memory only as it runs, so it can be charged after it is made. */
bool lesson_begin(lesson *L, const work *running, const tricg_system *system)
{
    tricg_error cause;
    if (!L->learner &&
        !(ops_succeeded(tricg_learner_create(&L->learner, system, &L->options, &cause), &cause,
                        &L->error) &&
          work_reserve(running, &L->learner_memory, tricg_learner_bytes(L->learner), "learning",
                       &L->error))) {
        tricg_learner_free(L->learner);
        L->learner = NULL;
    }
    return L->learner != NULL;
}

static snapshot *take_snapshot(lesson *L, const work *running)
{
    charge memory = charge_on(L->learner_memory.ledger, USE_SUBSPACES);
    tricg_subspace *subspace;
    tricg_error cause;
    if (!work_reserve(running, &memory, tricg_learner_subspace_bytes(L->learner), "the subspace",
                      &L->error) ||
        !ops_succeeded(tricg_learner_subspace(L->learner, &subspace, &cause), &cause, &L->error)) {
        charge_set(&memory, 0);
        return NULL;
    }
    snapshot *taken = snapshot_create(subspace, memory);
    if (!taken) {
        proto_set_error(&L->error, PROTO_NO_MEMORY, "out of memory for the subspace");
    }
    return taken;
}

void lesson_conclude(lesson *L, const work *running, const cache *C)
{
    L->fresh = take_snapshot(L, running);
    if (!L->fresh) {
        return;
    }
    L->finished = tricg_learner_finished(L->learner);
    if (C->snapshot && C->snapshot->info.triplets > L->fresh->info.triplets) {
        release(L->fresh); /* learning began again after a restart, and did not get as far */
        L->fresh = NULL;
    }
    lesson_save(L, running, C);
}

void lesson_save(lesson *L, const work *running, const cache *C)
{
    const snapshot *best = L->fresh ? L->fresh : C->snapshot;
    summary learnt = snapshot_summary(best, L->finished);
    L->tried_saving = true;
    store_save_subspace(&running->worker->scheduler->server->store, &C->label, &learnt,
                        best->subspace, &C->abandoned, &L->unsaved);
}
