#include "ops/build.h"

#include "base/log.h"
#include "server.h"
#include "work/worker.h"

build build_begin(server *owner, const work *running, memory_use use)
{
    return (build){owner, running, .memory = charge_on(&owner->ledger, use)};
}

static bool admit(void *context, size_t bytes, const char *what)
{
    build *B = context;
    return work_reserve(B->work, &B->memory, bytes, what, &B->refusal);
}

tricg_system_options build_options(build *B)
{
    return (tricg_system_options){
        .size = sizeof(tricg_system_options),
        .threads = B->server->settings.cores,
        .admit = admit,
        .context = B,
    };
}

/* Returns false. */
static bool explain(const build *B, proto_error *error)
{
    if (B->refusal.code && error->code == PROTO_NO_MEMORY) {
        *error = B->refusal;
    }
    return false;
}

bool build_succeeded(const build *B, tricg_code code, const tricg_error *cause, proto_error *error)
{
    return ops_succeeded(code, cause, error) || explain(B, error);
}

bool build_factor(build *B, proto_error *error)
{
    tricg_error cause;
    if (!build_succeeded(B, tricg_system_factor(B->system, &cause), &cause, error)) {
        return false;
    }
    tricg_system_info info = {.size = sizeof info};
    tricg_system_describe(B->system, &info);
    charge_set(&B->memory, info.bytes);
    return true;
}

bool build_solver(build *B, const entry *E, tricg_solver *previous, proto_error *error)
{
    tricg_solver_options options = {sizeof options, .no_learning = cache_is_off(E->cache),
                                    .previous = previous,
                                    .start_direct = atomic_load(&E->choice.direct), .shared = true};
    tricg_error cause;
    return ops_succeeded(tricg_solver_create(&B->solver, B->system, &options, &cause), &cause,
                         error);
}

bool build_read(build *B, const entry *E, proto_error *error)
{
    tricg_system_options options = build_options(B);
    verdict found =
        store_read_system(&B->server->store, &E->cache->label, &options, &B->system, error);
    B->lost = found == FILE_BAD || found == FILE_MISSING;
    return found == FILE_GOOD || explain(B, error);
}

/* One that is missing or bad will be learnt again. */
static bool read_subspace(build *B, const entry *E, proto_error *error)
{
    build room = build_begin(B->server, B->work, USE_SUBSPACES);
    tricg_system_options options = build_options(&room);
    tricg_subspace *subspace;
    verdict found = store_read_subspace(&B->server->store, &E->cache->label, &options, B->system,
                                        &subspace, &B->finished, error);
    if (found == FILE_GOOD) {
        B->snapshot = snapshot_create(subspace, charge_take(&room.memory));
        return B->snapshot || proto_fail(error, PROTO_NO_MEMORY, "out of memory for the subspace");
    }
    build_end(&room);
    return found != FILE_UNREADABLE || explain(&room, error);
}

bool build_revive(build *B, const entry *E, proto_error *error)
{
    bool ok =
        build_factor(B, error) && build_solver(B, E, NULL, error) && read_subspace(B, E, error);
    if (!ok) {
        build_end(B);
    }
    return ok;
}

void build_hand_over(build *B, entry *E)
{
    server *S = B->server;
    if (B->lost && registry_find(&S->registry, E->name) == E) {
        log_error("\"%s\" is no longer in the state folder, and must be loaded again", E->name);
        registry_remove(&S->registry, E);
    }
    if (B->system) {
        summary learnt = B->snapshot ? snapshot_summary(B->snapshot, B->finished) : (summary){0};
        entry_install(E, B->system, B->solver, charge_take(&B->memory));
        cache_recall(E->cache, B->snapshot ? &learnt : NULL, B->snapshot);
        B->system = NULL;
        B->solver = NULL;
        B->snapshot = NULL;
        log_info("restored \"%s\" with %d triplets", E->name, learnt.triplets);
        S->metrics.restores++;
    }
}

void build_end(build *B)
{
    release(B->snapshot);
    tricg_solver_free(B->solver);
    B->solver = NULL;
    tricg_system_free(B->system);
    charge_set(&B->memory, 0);
    B->snapshot = NULL;
    B->system = NULL;
}
