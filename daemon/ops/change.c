#include "ops/change.h"

#include "base/log.h"
#include "base/process.h"
#include "memory/pressure.h"
#include "server.h"

#include <stdio.h>

bool change_queue(request *R, size_t bytes, const job_kind *kind, proto_error *error)
{
    matrices given;
    change *C = matrices_read(&given, R, error) ? ops_queue(R, bytes, kind, error) : NULL;
    if (C) {
        C->given = given;
    }
    return C != NULL;
}

work *change_begin(change *C, void (*run)(work *), void (*finish)(work *))
{
    server *S = C->job.request->server;
    C->work = (work){.run = run, .finish = finish};
    C->existing = hold(registry_find(&S->registry, C->job.request->name));
    C->available = memory_available(S) + (C->existing ? entry_bytes(C->existing) : 0);
    C->fresh = C->revived = build_begin(S, &C->work, USE_SYSTEMS);
    return &C->work;
}

static double shift(const proto_options *options, proto_option_id id, double before)
{
    return options->given[id] ? options->number[id] : before;
}

/* A shift is part of its block once it is loaded. */
static bool check_shift(change *C, proto_option_id id, int block, double before)
{
    const proto_options *options = &C->job.request->options;
    bool replaced = matrices_block(&C->given, block) || matrices_block(&C->given, PROTO_K) ||
                    (block == PROTO_N && proto_option_value(options, PROTO_ZERO_N) != 0);
    return replaced || shift(options, id, before) == before ||
           proto_fail(&C->error, PROTO_INVALID, "to change the shift of %s, give %s too",
                      PROTO_BLOCKS[block], PROTO_BLOCKS[block]);
}

bool change_import(change *C, const tricg_system *previous)
{
    request *R = C->job.request;
    const matrices *given = &C->given;
    tricg_system_info before = {.size = sizeof before};
    if (previous) {
        tricg_system_describe(previous, &before);
    }
    if (previous && !(check_shift(C, PROTO_SHIFT_M, PROTO_M, before.shift_m) &&
                      check_shift(C, PROTO_SHIFT_N, PROTO_N, before.shift_n))) {
        return false;
    }
    tricg_system_options options = build_options(&C->fresh);
    options.previous = previous;
    options.shift_m = shift(&R->options, PROTO_SHIFT_M, before.shift_m);
    options.shift_n = shift(&R->options, PROTO_SHIFT_N, before.shift_n);
    options.zero_n = proto_option_value(&R->options, PROTO_ZERO_N) != 0;
    options.one_triangle = proto_option_value(&R->options, PROTO_ONE_TRIANGLE) != 0;
    options.W = matrices_block(given, PROTO_W);
    options.weight = R->options.given[PROTO_WEIGHT]
                         ? TRICG_WEIGHT_N + (int)R->options.number[PROTO_WEIGHT]
                         : TRICG_WEIGHT_DEFAULT;
    const tricg_matrix *K = matrices_block(given, PROTO_K);
    int64_t split = (int64_t)proto_option_value(&R->options, PROTO_SPLIT);
    tricg_error cause;
    tricg_code code =
        K ? tricg_system_create_assembled(&C->fresh.system, K, split, &options, &cause)
          : tricg_system_create(&C->fresh.system, matrices_block(given, PROTO_A),
                                matrices_block(given, PROTO_M), matrices_block(given, PROTO_N),
                                &options, &cause);
    buffer_free(&R->body); /* before factoring needs the room */
    return build_succeeded(&C->fresh, code, &cause, &C->error);
}

bool change_has_other_weight(const change *C, const tricg_system *current)
{
    bool asks = C->job.request->options.given[PROTO_WEIGHT] || matrices_block(&C->given, PROTO_W);
    return asks && !tricg_system_equal_weights(C->fresh.system, current);
}

const tricg_system *change_current(change *C)
{
    if (!C->existing->system) {
        build_read(&C->revived, C->existing, &C->error);
    }
    return C->existing->system ? C->existing->system : C->revived.system;
}

/* Sizes that cannot work are refused now, not at the first solve. */
static bool check_learning(change *C, const tricg_system *system, const proto_options *learning)
{
    tricg_learner_options options = cache_learner_options(learning, C->available);
    tricg_learner *learner = NULL;
    tricg_error cause;
    tricg_system_info info = {.size = sizeof info};
    tricg_system_describe(system, &info);
    tricg_code code = (options.k || options.p) && info.weight != TRICG_WEIGHT_NONE
                          ? tricg_learner_create(&learner, system, &options, &cause)
                          : TRICG_OK;
    tricg_learner_free(learner);
    return ops_succeeded(code, &cause, &C->error);
}

static bool save(change *C, const entry *E, const cache *learning, const tricg_system *system)
{
    record saved = entry_record(E, learning);
    return store_save_system(&C->job.request->server->store, &saved, system,
                             C->existing ? &C->existing->cache->abandoned : NULL, &C->error);
}

bool change_reuse(change *C, const proto_options *learning)
{
    const request *R = C->job.request;
    const entry *E = C->existing;
    build_end(&C->fresh);
    if (!E->system && !build_revive(&C->revived, E, &C->error)) {
        return false;
    }
    const tricg_system *system = E->system ? E->system : C->revived.system;
    if (!cache_conflicts(E->cache, learning)) {
        return true;
    }
    if (!ops_may_change(R, E, "give other learning options to", &C->error) ||
        !check_learning(C, system, learning)) {
        return false;
    }
    C->relearning = cache_create(learning, label_create(&E->cache->label));
    return C->relearning ? save(C, E, C->relearning, system)
                         : proto_fail(&C->error, PROTO_NO_MEMORY, "out of memory for the cache");
}

/* A name keeps its owner and its files' stem. */
bool change_add(change *C, const entry *replaced, const proto_options *learning)
{
    const request *R = C->job.request;
    build_end(&C->revived);
    if (!build_factor(&C->fresh, &C->error) || !check_learning(C, C->fresh.system, learning)) {
        return false;
    }
    bool succeeds = replaced && R->op == PROTO_UPDATE;
    record made = {
        .owner = replaced ? replaced->owner : R->user,
        .version = replaced ? replaced->version + 1 : 1,
        .label = label_create(replaced ? &replaced->cache->label : NULL),
        .options = *learning,
        .description = system_describe(C->fresh.system),
        .direct = succeeds && atomic_load(&replaced->choice.direct),
    };
    snprintf(made.name, sizeof made.name, "%s", R->name);
    C->added = entry_create(&made, R->server->store.path != NULL);
    if (!C->added) {
        return proto_fail(&C->error, PROTO_NO_MEMORY, "out of memory for the system");
    }
    if (!build_solver(&C->fresh, C->added, succeeds ? replaced->choice.solver : NULL, &C->error) ||
        !save(C, C->added, C->added->cache, C->fresh.system)) {
        return false;
    }
    if (replaced && !succeeds) {
        store_mark_direct(&R->server->store, &made.label, false, NULL);
    }
    return true;
}

static bool describe_kept(cJSON *reply, const tricg_system_info *info)
{
    cJSON *kept = cJSON_AddArrayToObject(reply, "kept_factors");
    return kept && (!info->m_kept || cJSON_AddItemToArray(kept, cJSON_CreateString("M"))) &&
           (!info->n_kept || cJSON_AddItemToArray(kept, cJSON_CreateString("N")));
}

static void acknowledge(change *C, request *R, entry *E)
{
    double seconds = process_seconds() - R->arrived;
    if (C->added) {
        entry_install(E, C->fresh.system, C->fresh.solver, charge_take(&C->fresh.memory));
        C->fresh.solver = NULL;
        C->fresh.system = NULL;
        log_info("loaded \"%s\", version %ld, for user %lu: m = %ld, n = %ld, in %.3g s", E->name,
                 (long)E->version, (unsigned long)R->user, (long)E->info.m, (long)E->info.n,
                 seconds);
    }
    if (C->relearning) {
        entry_relearn(E, hold(C->relearning));
    }
    if (E != registry_find(&R->server->registry, R->name)) {
        registry_put(&R->server->registry, E);
    }
    E->used = process_seconds();
    cJSON *reply = entry_describe(E);
    request_answer(R, json_complete(reply, cJSON_AddBoolToObject(reply, "reused", !C->added) &&
                                               json_add_number(reply, "seconds", seconds) &&
                                               (R->op != PROTO_UPDATE || !C->added ||
                                                describe_kept(reply, &E->info))));
}

void change_end(change *C)
{
    request *R = C->job.request;
    if (C->existing) {
        build_hand_over(&C->revived, C->existing);
    }
    entry *E = C->added ? C->added : C->existing;
    if (C->failed || !E) {
        log_warning("refused to %s \"%s\": %s", PROTO_OPS[R->op], R->name, C->error.message);
        request_refuse(R, &C->error);
    } else {
        acknowledge(C, R, E);
    }
    release(C->relearning);
    release(C->added);
    release(C->existing);
    build_end(&C->fresh);
    build_end(&C->revived);
    free(C);
}
