/* Routing, and the operations that the loop answers at once. */
#include "ops/ops.h"

#include "base/process.h"
#include "proto/frame.h"
#include "proto/suggest.h"
#include "server.h"

#include <unistd.h>

bool ops_succeeded(tricg_code code, const tricg_error *cause, proto_error *error)
{
    proto_code ours = code == TRICG_NO_MEMORY  ? PROTO_NO_MEMORY
                      : code == TRICG_INTERNAL ? PROTO_INTERNAL
                                               : PROTO_INVALID;
    return code == TRICG_OK || proto_fail(error, ours, "%s", cause->message);
}

bool ops_may_change(const request *R, const entry *E, const char *verb, proto_error *error)
{
    return R->user == E->owner || R->user == geteuid() ||
           proto_fail(error, PROTO_DENIED,
                      "\"%s\" belongs to user %lu; only they and the daemon's owner may %s it",
                      E->name, (unsigned long)E->owner, verb);
}

void *ops_queue(request *R, size_t bytes, const job_kind *kind, proto_error *error)
{
    job *J = calloc(1, bytes);
    if (!J) {
        proto_set_error(error, PROTO_NO_MEMORY, "out of memory for the request");
        return NULL;
    }
    *J = (job){.kind = kind, .request = R};
    scheduler_add(&R->server->scheduler, J);
    return J;
}

void ops_drop(job *J, const proto_error *why)
{
    request_refuse(J->request, why);
    free(J);
}

static cJSON *ping(const server *S)
{
    cJSON *reply = cJSON_CreateObject();
    return json_complete(reply, cJSON_AddStringToObject(reply, "version", TRICG_VERSION) &&
                                    json_add_number(reply, "protocol", PROTO_VERSION_NUMBER) &&
                                    json_add_number(reply, "pid", getpid()) &&
                                    json_add_number(reply, "workers", S->settings.workers) &&
                                    json_add_number(reply, "systems", S->registry.count));
}

static cJSON *list(const server *S)
{
    cJSON *reply = cJSON_CreateObject();
    cJSON *systems = cJSON_AddArrayToObject(reply, "systems");
    bool built = systems != NULL;
    for (entry *E = S->registry.first; E && built; E = E->next) {
        built = cJSON_AddItemToArray(systems, entry_describe(E));
    }
    return json_complete(reply, built);
}

static bool shut_down(request *R, proto_error *error)
{
    if (R->user != geteuid()) {
        return proto_fail(error, PROTO_DENIED, "only its owner, user %u, may shut the daemon down",
                          geteuid());
    }
    server_stop(R->server, "a client's request");
    request_answer(R, cJSON_CreateObject());
    return true;
}

static bool refuse_name(const request *R, proto_error *error)
{
    suggestion nearest = {.typed = R->name};
    for (const entry *E = R->server->registry.first; E; E = E->next) {
        suggestion_offer(&nearest, "", E->name);
    }
    return proto_fail(error, PROTO_NOT_FOUND, "there is no system named \"%s\"%s", R->name,
                      nearest.text);
}

static bool handle_named(request *R, proto_error *error)
{
    scheduler *jobs = &R->server->scheduler;
    R->name = json_text(R->header, "name");
    if (!proto_check_name(R->name, "system", error)) {
        return false;
    }
    if (R->op == PROTO_LOAD) {
        return scheduler_admit(jobs, R, error) && op_load(R, error);
    }
    entry *E = registry_find(&R->server->registry, R->name);
    if (!E) {
        return refuse_name(R, error);
    }
    if (R->op == PROTO_INFO) {
        request_answer(R, entry_describe(E));
        return true;
    }
    if (R->op == PROTO_UPDATE) {
        return scheduler_admit(jobs, R, error) && op_update(R, error);
    }
    if (R->op == PROTO_UNLOAD) {
        return op_unload(R, E, error);
    }
    if (R->options.given[PROTO_TIMEOUT]) {
        R->deadline = R->arrived + proto_option_value(&R->options, PROTO_TIMEOUT);
    }
    E->used = process_seconds();
    return scheduler_admit(jobs, R, error) && (!E->system           ? op_restore(R, error)
                                               : R->op == PROTO_SVD ? op_svd(R, E, error)
                                                                    : op_solve(R, E, error));
}

static bool handle(request *R, proto_error *error)
{
    switch (R->op) {
    case PROTO_PING:
        request_answer(R, ping(R->server));
        return true;
    case PROTO_LIST:
        request_answer(R, list(R->server));
        return true;
    case PROTO_STATS:
        request_answer(R, metrics_report(R->server));
        return true;
    case PROTO_SHUTDOWN:
        return shut_down(R, error);
    default:
        return handle_named(R, error);
    }
}

void ops_handle(request *R)
{
    proto_error error;
    scheduler *jobs = &R->server->scheduler;
    if (!proto_options_read(&R->options, R->op, R->header, &error) || !handle(R, &error)) {
        request_refuse(R, &error);
    }
    scheduler_dispatch(jobs);
}
