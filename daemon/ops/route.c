#include "ops/route.h"

#include "base/process.h"
#include "ops/describe.h"
#include "ops/load.h"
#include "ops/restore.h"
#include "ops/solve.h"
#include "ops/stats.h"
#include "ops/svd.h"
#include "ops/unload.h"

#include <unistd.h>

static bool shut_down(service_t *service, request_t *request, proto_error *error)
{
    if (request->user != geteuid()) {
        return proto_fail(error, PROTO_DENIED, "only its owner, user %u, may shut the daemon down",
                          geteuid());
    }
    service->stop(service, "a client's request");
    request_answer(request, cJSON_CreateObject());
    return true;
}

static bool route_to_system(service_t *service, request_t *request, proto_error *error)
{
    const proto_options *options = &request->arguments.options;
    int64_t version;
    entry_t *entry = service_find(service, request, &version, error);
    if (!entry) {
        return false;
    }
    switch (request->op) {
    case PROTO_INFO:
        registry_refresh(service->registry, entry);
        request_answer(request, describe_entry(entry, version));
        return true;
    case PROTO_UPDATE:
        return op_update(service, request, entry, error);
    case PROTO_UNLOAD:
        return op_unload(service, request, entry, error);
    default:
        break;
    }
    if (options->given[PROTO_TIMEOUT]) {
        request->ticket.deadline = request->ticket.arrived + options->number[PROTO_TIMEOUT];
    }
    entry->kept_until = 0;
    entry->used = process_seconds();
    return !entry->system             ? op_restore(service, request, route_request, error)
           : request->op == PROTO_SVD ? op_svd(service, request, entry, version, error)
                                      : op_solve(service, request, entry, version, error);
}

static bool route(service_t *service, request_t *request, proto_error *error)
{
    switch (request->op) {
    case PROTO_PING:
        request_answer(request, stats_ping(service));
        return true;
    case PROTO_STATS:
        request_answer(request, stats_report(service));
        return true;
    case PROTO_LIST:
        request_answer(request, describe_registry(service->registry));
        return true;
    case PROTO_SHUTDOWN:
        return shut_down(service, request, error);
    case PROTO_LOAD:
        return op_load(service, request, error);
    default:
        return route_to_system(service, request, error);
    }
}

void route_request(void *context, request_t *request)
{
    service_t *service = context;
    proto_error error;
    if (!route(service, request, &error)) {
        request_refuse(request, &error);
    }
    scheduler_dispatch(service->scheduler);
}

void route_departure(void *context, uint64_t client)
{
    registry_forget_client(((service_t *)context)->registry, client);
}
