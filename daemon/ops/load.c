/* Loads of one name take turns, so a crowd that brings the same matrices factors them once. A load
 * is saved before it is registered, and registered before it is acknowledged. */
#include "log.h"
#include "memory/pressure.h"
#include "ops/build.h"
#include "ops/matrices.h"
#include "process.h"
#include "server.h"

#include <stdio.h>

typedef struct load {
    job job;
    work work;
    matrices given;
    size_t available;
    entry *existing;
    build fresh, revived; /* the request's system, and the existing one if it was evicted */

    /* The outcome. With neither `added` nor `relearning`, the existing entry will do as it is. */
    bool failed;
    proto_error error;
    entry *added;
    cache *relearning;
} load;

static bool import(load *L, request *R)
{
    const matrices *given = &L->given;
    tricg_system_options options = build_options(&L->fresh);
    tricg_error cause;
    tricg_code code = tricg_system_create(&L->fresh.system, matrices_block(given, BLOCK_A),
                                          matrices_block(given, BLOCK_M),
                                          matrices_block(given, BLOCK_N), &options, &cause);
    buffer_free(&R->body); /* before factoring needs the room */
    return build_succeeded(&L->fresh, code, &cause, &L->error);
}

/* Sizes that cannot work are refused now, not at the first solve. */
static bool check_learning(load *L, const tricg_system *system)
{
    tricg_learner_options options = cache_learner_options(&L->job.request->options, L->available);
    tricg_learner *learner = NULL;
    tricg_error cause;
    tricg_code code = options.k || options.p
                          ? tricg_learner_create(&learner, system, &options, &cause)
                          : TRICG_OK;
    tricg_learner_free(learner);
    return ops_succeeded(code, &cause, &L->error);
}

static bool save(load *L, const entry *E, const cache *C, const tricg_system *system)
{
    record saved = entry_record(E, C);
    return store_save_system(&L->job.request->server->store, &saved, system,
                             L->existing ? &L->existing->cache->abandoned : NULL, &L->error);
}

static bool reuse(load *L, const request *R)
{
    const entry *E = L->existing;
    build_end(&L->fresh);
    if (!E->system && !build_revive(&L->revived, E, &L->error)) {
        return false;
    }
    const tricg_system *system = E->system ? E->system : L->revived.system;
    if (!cache_conflicts(E->cache, &R->options)) {
        return true;
    }
    if (!ops_may_change(R, E, "give other learning options to", &L->error) ||
        !check_learning(L, system)) {
        return false;
    }
    L->relearning = cache_create(&R->options, label_create(&E->cache->label));
    return L->relearning ? save(L, E, L->relearning, system)
                         : proto_fail(&L->error, PROTO_NO_MEMORY, "out of memory for the cache");
}

/* A name keeps its owner and its files' stem. */
static bool add(load *L, const request *R, const entry *replaced)
{
    if (!build_factor(&L->fresh, &L->error) || !check_learning(L, L->fresh.system)) {
        return false;
    }
    record made = {
        .owner = replaced ? replaced->owner : R->user,
        .label = label_create(replaced ? &replaced->cache->label : NULL),
        .options = R->options,
        .description = system_describe(L->fresh.system),
    };
    snprintf(made.name, sizeof made.name, "%s", R->name);
    L->added = entry_create(&made, R->server->store.path != NULL);
    return L->added ? save(L, L->added, L->added->cache, L->fresh.system)
                    : proto_fail(&L->error, PROTO_NO_MEMORY, "out of memory for the system");
}

static bool carry_out(load *L, request *R)
{
    const entry *E = L->existing;
    bool replace = proto_option_value(&R->options, PROTO_REPLACE) != 0;
    if (!import(L, R)) {
        return false;
    }
    if (E && !E->system && !build_read(&L->revived, E, &L->error) && !L->revived.lost && !replace) {
        return false;
    }
    if (!E || L->revived.lost) {
        return add(L, R, NULL);
    }
    const tricg_system *current = E->system ? E->system : L->revived.system;
    if (current && tricg_system_equal(L->fresh.system, current)) {
        return reuse(L, R);
    }
    build_end(&L->revived);
    if (!replace) {
        return proto_fail(&L->error, PROTO_EXISTS,
                          "\"%s\" is loaded with other matrices; use --replace, or another name",
                          R->name);
    }
    return ops_may_change(R, E, "replace", &L->error) && add(L, R, E);
}

static void run(work *W)
{
    load *L = OWNER_OF(W, load, work);
    L->failed = L->failed || !carry_out(L, L->job.request);
}

static void accept_load(load *L, request *R)
{
    entry *E = L->added ? L->added : L->existing;
    double seconds = process_seconds() - R->arrived;
    if (L->added) {
        entry_install(E, L->fresh.system, charge_take(&L->fresh.memory));
        L->fresh.system = NULL;
        log_info("loaded \"%s\" for user %lu: m = %ld, n = %ld, in %.3g s", E->name,
                 (unsigned long)R->user, (long)E->info.m, (long)E->info.n, seconds);
    }
    if (L->relearning) {
        entry_relearn(E, hold(L->relearning));
    }
    if (E != registry_find(&R->server->registry, R->name)) {
        registry_put(&R->server->registry, E);
    }
    E->used = process_seconds();
    cJSON *reply = entry_describe(E);
    request_answer(R, json_complete(reply, cJSON_AddBoolToObject(reply, "reused", !L->added) &&
                                               json_add_number(reply, "seconds", seconds)));
}

static void finish(work *W)
{
    load *L = OWNER_OF(W, load, work);
    request *R = L->job.request;
    if (L->existing) {
        build_hand_over(&L->revived, L->existing);
    }
    if (L->failed) {
        log_warning("refused to load \"%s\": %s", R->name, L->error.message);
        request_refuse(R, &L->error);
    } else {
        accept_load(L, R);
    }
    release(L->relearning);
    release(L->added);
    release(L->existing);
    build_end(&L->fresh);
    build_end(&L->revived);
    free(L);
}

static work *claim(job *J)
{
    load *L = OWNER_OF(J, load, job);
    server *S = J->request->server;
    L->work = (work){.run = run, .finish = finish};
    L->existing = hold(registry_find(&S->registry, J->request->name));
    L->available = memory_available(S) + (L->existing ? entry_bytes(L->existing) : 0);
    L->fresh = L->revived = build_begin(S, &L->work, USE_SYSTEMS);
    if (!L->existing && S->registry.count >= REGISTRY_MAX) {
        L->failed = true;
        proto_set_error(&L->error, PROTO_LIMIT, "the daemon has reached its limit of %d systems",
                        REGISTRY_MAX);
    }
    return &L->work;
}

bool op_load(request *R, proto_error *error)
{
    static const job_kind KIND = {claim, ops_drop, .exclusive = true};
    matrices given;
    load *L = matrices_read(&given, R, error) ? ops_queue(R, sizeof *L, &KIND, error) : NULL;
    if (L) {
        L->given = given;
    }
    return L != NULL;
}
