#include "ops/direct.h"

#include "log.h"
#include "ops/build.h"
#include "process.h"
#include "server.h"
#include "work/worker.h"

enum { POLL_MS = 2 };

static const tricg_direct *at_stage(choice *C, direct_stage stage)
{
    pthread_mutex_lock(&C->lock);
    const tricg_direct *ready = stage == DIRECT_ANALYSED || C->info.factored ? C->direct : NULL;
    pthread_mutex_unlock(&C->lock);
    return ready;
}

/* While `busy`, which makes the factor and its charge this worker's. */
static bool advance(choice *C, const work *running, const tricg_system *system,
                    const tricg_direct *like, direct_stage stage, proto_error *error)
{
    build B = build_begin(running->worker->scheduler->server, running, USE_SYSTEMS);
    tricg_system_options options = build_options(&B);
    tricg_direct *direct = C->direct;
    tricg_error cause;
    tricg_code code =
        direct ? TRICG_OK : tricg_direct_create(&direct, system, like, &options, &cause);
    if (code == TRICG_OK && stage == DIRECT_FACTORED) {
        code = tricg_direct_factor(direct, &options, &cause);
    }
    if (direct) {
        pthread_mutex_lock(&C->lock);
        C->direct = direct;
        C->info.size = sizeof C->info;
        tricg_direct_describe(direct, &C->info);
        pthread_mutex_unlock(&C->lock);
        charge_set(&C->memory, 0);
        C->memory = charge_take(&B.memory);
        charge_set(&C->memory, C->info.bytes);
        atomic_store(&C->bytes, C->info.bytes);
    }
    build_end(&B);
    return build_succeeded(&B, code, &cause, error);
}

static bool is_patient(const request *R)
{
    return R && !atomic_load(&R->cancelled) &&
           !(R->deadline > 0 && process_seconds() > R->deadline);
}

const tricg_direct *direct_obtain(choice *C, const work *running, const tricg_system *system,
                                  direct_stage stage, const request *patient, proto_error *error)
{
    while (!at_stage(C, stage)) {
        if (!atomic_exchange(&C->busy, true)) {
            bool ok = at_stage(C, stage) || advance(C, running, system, NULL, stage, error);
            atomic_store(&C->busy, false);
            return ok ? at_stage(C, stage) : NULL;
        }
        if (!is_patient(patient)) {
            proto_set_error(error, PROTO_BUSY, "K was still being factored at the timeout");
            return NULL;
        }
        uv_sleep(POLL_MS);
    }
    return at_stage(C, stage);
}

void choice_inherit(choice *fresh, choice *old, const work *running, const tricg_system *system)
{
    if (atomic_exchange(&old->busy, true)) {
        return;
    }
    if (old->direct) {
        advance(fresh, running, system, old->direct, DIRECT_ANALYSED, &(proto_error){0});
    }
    atomic_store(&old->busy, false);
    pthread_mutex_lock(&old->lock);
    if (old->at_once) {
        fresh->at_once = true;
        atomic_store(&fresh->chosen, true);
        snprintf(fresh->reason, sizeof fresh->reason,
                 "on an earlier version, the factor beat iterating within a single solve");
    }
    pthread_mutex_unlock(&old->lock);
}
