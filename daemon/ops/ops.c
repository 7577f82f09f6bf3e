/* Routing, and the operations that the loop answers at once. */
#include "ops/ops.h"

#include "log.h"
#include "proto/frame.h"
#include "server.h"

#include <unistd.h>

cJSON *ops_complete(cJSON *tree, bool built)
{
    if (!built) {
        cJSON_Delete(tree);
    }
    return built ? tree : NULL;
}

void ops_translate(proto_error *error, const tricg_error *cause)
{
    proto_code code = cause->code == TRICG_NO_MEMORY  ? PROTO_NO_MEMORY
                      : cause->code == TRICG_INTERNAL ? PROTO_INTERNAL
                                                      : PROTO_INVALID;
    proto_set_error(error, code, "%s", cause->message);
}

static cJSON *ping(const server *S)
{
    cJSON *reply = cJSON_CreateObject();
    return ops_complete(reply, cJSON_AddStringToObject(reply, "version", TRICG_VERSION) &&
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
    for (const entry *E = S->registry.first; E && built; E = E->next) {
        built = cJSON_AddItemToArray(systems, entry_describe(E));
    }
    return ops_complete(reply, built);
}

static bool handle_named(request *R, proto_op op, proto_error *error)
{
    registry *systems = &R->server->registry;
    R->name = json_text(R->header, "name");
    if (!proto_check_name(R->name, "system", error)) {
        return false;
    }
    if (op == PROTO_LOAD) {
        return op_load(R, error);
    }
    entry *E = registry_find(systems, R->name);
    if (!E) {
        return proto_fail(error, PROTO_NOT_FOUND, "there is no system named \"%s\"", R->name);
    }
    switch (op) {
    case PROTO_SOLVE:
        return op_solve(R, E, error);
    case PROTO_SVD:
        return op_svd(R, E, error);
    case PROTO_UNLOAD:
        log_info("unloaded \"%s\"", R->name);
        registry_remove(systems, E);
        request_answer(R, cJSON_CreateObject());
        return true;
    default:
        request_answer(R, entry_describe(E));
        return true;
    }
}

static bool handle(request *R, proto_op op, proto_error *error)
{
    server *S = R->server;
    switch (op) {
    case PROTO_PING:
        request_answer(R, ping(S));
        return true;
    case PROTO_LIST:
        request_answer(R, list(S));
        return true;
    case PROTO_SHUTDOWN:
        server_stop(S, "a client's request");
        request_answer(R, cJSON_CreateObject());
        return true;
    default:
        return handle_named(R, op, error);
    }
}

void ops_handle(request *R, proto_op op)
{
    proto_error error;
    scheduler *jobs = &R->server->scheduler;
    if (!proto_options_read(&R->options, op, R->header, &error) || !handle(R, op, &error)) {
        request_refuse(R, &error);
    }
    scheduler_dispatch(jobs);
}
