#include "ops/change.h"

#include "base/log.h"
#include "base/process.h"
#include "ops/describe.h"
#include "systems/description.h"
#include "systems/saving.h"

#include <stdio.h>
#include <string.h>

static void borrow_streams(change_t *change, const request_t *request)
{
    for (stream_t *each = change->operation.entry->streams;
         each && change->stream_count < MOST_CARRIED; each = each->next) {
        if (each->history && each->count.holders == 1 &&
            each->owner == (each->name[0] ? request->user : request->client)) {
            each->busy = true;
            change->old[change->stream_count++] = hold(each);
        }
    }
}

job_t *change_claim(job_t *job)
{
    change_t *change = OWNER_OF(job, change_t, operation.job);
    operation_t *operation = &change->operation;
    const service_t *service = operation->service;
    const request_t *request = operation->request;
    const char *name = request->arguments.name;
    bool updating = request->op == PROTO_UPDATE;
    const private_system_t *place =
        name[0] ? NULL : registry_private(service->registry, request->client);
    entry_t *existing =
        updating ? service_find(service, request, &operation->version, &job->error)
                 : registry_find(service->registry, name, request->client, &operation->version);
    if (!name[0] && !place) {
        proto_set_error(&job->error, PROTO_NO_MEMORY, "out of memory for the request");
    } else if (name[0] && !existing && !updating && service->registry->named >= REGISTRY_MAX) {
        proto_set_error(&job->error, PROTO_LIMIT, "the daemon has reached its limit of %d systems",
                        REGISTRY_MAX);
    }
    operation_hold(operation, existing);
    change->room =
        service_room(service, NULL) + (existing && !existing->store ? existing->memory.bytes : 0);
    change->one_triangle =
        proto_option_value(&request->arguments.options, PROTO_ONE_TRIANGLE) != 0 ||
        (updating && place && place->one_triangle);
    change->fresh = build_begin(job, service->settings->cores, NULL);
    change->revived =
        build_begin(job, service->settings->cores, existing && !existing->system ? existing : NULL);
    if (existing && updating) {
        borrow_streams(change, request);
    }
    return job;
}

static double shift(const proto_options *options, proto_option_id id, double before)
{
    return options->given[id] ? options->number[id] : before;
}

/* A shift is part of its block once it is loaded. */
static bool check_shift(const arguments_t *given, proto_option_id id, int block, double before,
                        proto_error *error)
{
    return arguments_give(given, block) || shift(&given->options, id, before) == before ||
           proto_fail(error, PROTO_INVALID, "to change the shift of %s, give %s too",
                      PROTO_BLOCKS[block], PROTO_BLOCKS[block]);
}

bool change_import(change_t *change, const tricg_system *previous)
{
    request_t *request = change->operation.request;
    const arguments_t *given = &request->arguments;
    const proto_options *asked = &given->options;
    proto_error *error = &change->operation.job.error;
    tricg_system_info before = {.size = sizeof before};
    if (previous) {
        tricg_system_describe(previous, &before);
    }
    if (previous && !(check_shift(given, PROTO_SHIFT_M, PROTO_M, before.shift_m, error) &&
                      check_shift(given, PROTO_SHIFT_N, PROTO_N, before.shift_n, error))) {
        return false;
    }
    tricg_system_options options = build_options(&change->fresh);
    options.previous = previous;
    options.shift_m = shift(asked, PROTO_SHIFT_M, before.shift_m);
    options.shift_n = shift(asked, PROTO_SHIFT_N, before.shift_n);
    options.zero_n = proto_option_value(asked, PROTO_ZERO_N) != 0;
    options.one_triangle = change->one_triangle;
    options.W = arguments_matrix(given, PROTO_W);
    options.weight = asked->given[PROTO_WEIGHT] ? TRICG_WEIGHT_N + (int)asked->number[PROTO_WEIGHT]
                                                : TRICG_WEIGHT_DEFAULT;
    const tricg_matrix *K = arguments_matrix(given, PROTO_K);
    int64_t split = (int64_t)proto_option_value(asked, PROTO_SPLIT);
    tricg_error cause;
    tricg_code code =
        K ? tricg_system_create_assembled(&change->fresh.system, K, split, &options, &cause)
          : tricg_system_create(&change->fresh.system, arguments_matrix(given, PROTO_A),
                                arguments_matrix(given, PROTO_M), arguments_matrix(given, PROTO_N),
                                &options, &cause);
    buffer_free(&request->body); /* before factoring needs the room */
    build_recount(&change->fresh);
    return build_succeeded(&change->fresh, code, &cause);
}

const tricg_system *change_current(change_t *change)
{
    const entry_t *existing = change->operation.entry;
    if (!existing->system) {
        build_read(&change->revived, existing);
    }
    return existing->system ? existing->system : change->revived.system;
}

/* Sizes that cannot work are refused now, not at the first solve, unless they are inherited. */
static bool check_learning(change_t *change, const tricg_system *system,
                           const proto_options *learning)
{
    tricg_learner_options options = learner_options(learning, change->room);
    tricg_learner *learner = NULL;
    tricg_error cause;
    tricg_system_info info = {.size = sizeof info};
    tricg_system_describe(system, &info);
    const bool *given = change->operation.request->arguments.options.given;
    tricg_code code = (given[PROTO_DEFLATE] || given[PROTO_SUBSPACE]) && (options.k || options.p) &&
                              info.weight != TRICG_WEIGHT_NONE
                          ? tricg_learner_create(&learner, system, &options, &cause)
                          : TRICG_OK;
    tricg_learner_free(learner);
    return library_succeeded(code, &cause, &change->operation.job.error);
}

static proto_method method_of_load(const change_t *change, const proto_options *learning)
{
    return method_settle(change->method, change->operation.service->settings->method, learning);
}

static bool save(change_t *change, entry_t *entry, const learning_t *learning,
                 const tricg_system *system)
{
    const entry_t *existing = change->operation.entry;
    learning_t *ended = existing && existing->learning != learning ? existing->learning : NULL;
    return saving_commit(entry, system, learning, change->method, ended, &change->operation.job);
}

/* Another user's load leaves the method as it is. */
static bool keep_learning(change_t *change, const tricg_system *system)
{
    entry_t *existing = change->operation.entry;
    return change->method == atomic_load(&existing->method) ||
           !service_may_change(change->operation.request, existing, "change", &(proto_error){0}) ||
           save(change, existing, existing->learning, system);
}

bool change_reuse(change_t *change)
{
    const request_t *request = change->operation.request;
    entry_t *existing = change->operation.entry;
    const proto_options *given = &request->arguments.options;
    proto_options merged = learning_options(&existing->learning->options, given);
    const proto_options *learning = request->op == PROTO_UPDATE ? &merged : given;
    proto_error *error = &change->operation.job.error;
    build_discard(&change->fresh);
    proto_method method = method_of_load(change, &merged);
    if (!(existing->system ? build_catch_up(&change->fresh, existing, method)
                           : build_revive(&change->revived, existing, method))) {
        return false;
    }
    const tricg_system *system = existing->system ? existing->system : change->revived.system;
    if (learning_options_equal(&existing->learning->options, &merged)) {
        return keep_learning(change, system);
    }
    if (!service_may_change(request, existing, "give other learning options to", error) ||
        !check_learning(change, system, learning)) {
        return false;
    }
    change->relearning = learning_create(learning, label_create(&existing->learning->label));
    return change->relearning ? save(change, existing, change->relearning, system)
                              : proto_fail(error, PROTO_NO_MEMORY, "out of memory for the system");
}

/* Whatever cannot be had is done without. */
static void carry_streams(change_t *change, const tricg_system *system)
{
    tricg_workspace *workspace =
        change->stream_count > 0
            ? job_workspace(&change->operation.job, tricg_workspace_need(system, 1), NULL)
            : NULL;
    for (int i = 0; workspace && i < change->stream_count; i++) {
        change->carried[i] = stream_carry(change->old[i], system, workspace);
    }
}

/* A name keeps its owner and its files' stem. */
bool change_add(change_t *change, entry_t *replaced, const proto_options *learning,
                bool same_matrices)
{
    const request_t *request = change->operation.request;
    const tricg_system *system = change->fresh.system;
    build_discard(&change->revived);
    bool succeeds = replaced && request->op == PROTO_UPDATE;
    record_t record = {
        .owner = replaced ? replaced->owner : request->user,
        .version = replaced ? replaced->version + 1 : 1,
        .label = label_create(replaced ? &replaced->learning->label : NULL),
        .options = *learning,
        .description = description_create(system),
    };
    snprintf(record.name, sizeof record.name, "%s", request->arguments.name);
    for (int block = 0; block < PROTO_STAMPED; block++) {
        bool kept = replaced &&
                    (same_matrices || (succeeds && !arguments_give(&request->arguments, block)));
        memcpy(record.written.of[block], kept ? replaced->written.of[block] : record.label.stamp,
               sizeof record.label.stamp);
    }
    entry_t *added = change->added =
        entry_create(&record, record.name[0] ? change->operation.service->registry->store : NULL);
    if (!added) {
        return proto_fail(&change->operation.job.error, PROTO_NO_MEMORY,
                          "out of memory for the system");
    }
    added->marked_direct = succeeds && replaced->marked_direct;
    if (!build_solver(&change->fresh, added, succeeds ? replaced : NULL,
                      method_of_load(change, learning)) ||
        !check_learning(change, system, learning)) {
        return false;
    }
    carry_streams(change, system);
    if (!save(change, added, added->learning, system)) {
        return false;
    }
    if (replaced && !succeeds) {
        store_mark_direct(added->store, &record.label, false, NULL);
    }
    return true;
}

/* On the loop. */
static void hold_next_alike(void *context)
{
    change_t *change = context;
    const operation_t *operation = &change->operation;
    uint64_t after = change->shared ? change->shared->serial : 0;
    tricg_system_info like = {.size = sizeof like};
    tricg_system_describe(change->fresh.system, &like);
    release(change->shared);
    change->shared = hold(
        registry_next_alike(operation->service->registry, operation->request->user, &like, after));
}

bool change_share_or_add(change_t *change, const proto_options *learning)
{
    job_t *job = &change->operation.job;
    const tricg_system *fresh = change->fresh.system;
    do {
        job_call_loop(job, hold_next_alike, change);
    } while (change->shared &&
             !(change->method == atomic_load(&change->shared->method) &&
               learning_options_equal(&change->shared->learning->options, learning) &&
               tricg_system_equal_weights(fresh, change->shared->system) &&
               tricg_system_equal(fresh, change->shared->system)));
    if (!change->shared) {
        return change_add(
            change, change->operation.request->op == PROTO_UPDATE ? change->operation.entry : NULL,
            learning, false);
    }
    build_discard(&change->fresh);
    if (change->shared != change->operation.entry) {
        carry_streams(change, change->shared->system);
    }
    return job_commit(job);
}

/* A private system whose client has left since the commit is nobody's. */
static void publish(change_t *change, entry_t *entry)
{
    operation_t *operation = &change->operation;
    registry_t *registry = operation->service->registry;
    const request_t *request = operation->request;
    if (change->relearning) {
        release(entry->learning);
        entry->learning = hold(change->relearning);
        tricg_solver_drop_learning(entry->solver, TRICG_DROP_ALL);
        entry_recount(entry);
    }
    if (entry->name[0] && change->added) {
        registry_put(registry, entry);
        operation->version = entry->version;
    } else if (!entry->name[0] && request->connection) {
        private_system_t *place = registry_private(registry, request->client);
        operation->version = place->version =
            (place->entry ? place->version : 0) + (entry != place->entry);
        place->one_triangle = change->one_triangle;
        registry_set_private(registry, place, entry);
    }
    for (int i = change->stream_count - 1; i >= 0; i--) {
        if (change->carried[i] && (change->carried[i]->name[0] || request->connection)) {
            streams_put(&entry->streams, change->carried[i]);
        }
    }
    entry->used = process_seconds();
}

static void acknowledge(change_t *change, entry_t *entry)
{
    request_t *request = change->operation.request;
    double seconds = process_seconds() - request->ticket.arrived;
    build_install(&change->fresh, entry);
    publish(change, entry);
    registry_refresh(change->operation.service->registry, entry);
    if (change->added) {
        log_info("loaded %s, version %ld, for user %lu: m = %ld, n = %ld, in %.3g s", entry->title,
                 (long)change->operation.version, (unsigned long)request->user, (long)entry->info.m,
                 (long)entry->info.n, seconds);
    }
    proto_stamps written = entry->written;
    for (int block = 0; block < PROTO_STAMPED; block++) {
        if (!entry->name[0] || !arguments_give(&request->arguments, block)) {
            written.of[block][0] = '\0';
        }
    }
    request_answer(request,
                   describe_change(entry, change->operation.version, !change->added, seconds,
                                   request->op == PROTO_UPDATE ? &written : NULL));
}

void change_finish(job_t *job)
{
    change_t *change = OWNER_OF(job, change_t, operation.job);
    operation_t *operation = &change->operation;
    const request_t *request = operation->request;
    if (operation->entry) {
        build_hand_over(&change->revived, operation->service->registry, operation->entry);
    }
    entry_t *outcome = change->added    ? change->added
                       : change->shared ? change->shared
                                        : operation->entry;
    if (outcome && !job->error.code) {
        acknowledge(change, outcome);
    } else if (change->fresh.job && request->connection && job->error.code != PROTO_BUSY) {
        log_warning("refused to %s \"%s\": %s", PROTO_OPS[request->op], request->arguments.name,
                    job->error.message);
    }
    for (int i = 0; i < change->stream_count; i++) {
        change->old[i]->busy = false;
        release(change->old[i]);
        release(change->carried[i]);
    }
    if (change->fresh.job) {
        build_discard(&change->fresh);
    }
    release(change->relearning);
    release(change->shared);
    release(change->added);
    operation_end(operation);
}
