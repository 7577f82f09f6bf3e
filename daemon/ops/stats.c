#include "ops/stats.h"

#include "base/process.h"
#include "net/connection.h"
#include "proto/frame.h"

#include <unistd.h>

cJSON *stats_ping(const service_t *service)
{
    cJSON *reply = cJSON_CreateObject();
    return json_complete(reply, cJSON_AddStringToObject(reply, "version", TRICG_VERSION) &&
                                    json_add_number(reply, "protocol", PROTO_VERSION_NUMBER) &&
                                    json_add_number(reply, "pid", getpid()) &&
                                    json_add_number(reply, "workers", service->settings->workers) &&
                                    json_add_number(reply, "systems", service->registry->named));
}

/* Only what has happened. */
static bool add_requests(cJSON *report, const network_t *network)
{
    cJSON *requests = cJSON_AddObjectToObject(report, "requests");
    bool ok = requests != NULL;
    for (int op = 0; op <= PROTO_OP_COUNT; op++) {
        cJSON *outcomes = NULL;
        for (int outcome = 0; ok && outcome < OUTCOME_COUNT; outcome++) {
            if (network->requests[op][outcome] > 0) {
                const char *word = op < PROTO_OP_COUNT ? PROTO_OPS[op] : "unknown";
                outcomes = outcomes ? outcomes : cJSON_AddObjectToObject(requests, word);
                word = outcome == OUTCOME_ABANDONED ? "abandoned" : proto_code_name(outcome);
                ok = json_add_number(outcomes, word, network->requests[op][outcome]);
            }
        }
    }
    return ok;
}

static bool add_solves(cJSON *report, const service_t *service)
{
    cJSON *solves = cJSON_AddObjectToObject(report, "solves");
    bool ok = true;
    for (int status = 0; ok && status < PROTO_STATUS_COUNT; status++) {
        ok = json_add_number(solves, PROTO_STATUSES[status], service->solves[status]);
    }
    return ok && json_add_number(report, "iterations", service->iterations) &&
           histogram_describe(&service->scheduler->queue.seconds,
                              cJSON_AddObjectToObject(report, "queue_seconds")) &&
           histogram_describe(&service->solve_seconds,
                              cJSON_AddObjectToObject(report, "solve_seconds"));
}

static bool add_system(cJSON *systems, const entry_t *entry)
{
    size_t histories = 0;
    for (const stream_t *each = entry->streams; each; each = each->next) {
        histories += each->memory.bytes;
    }
    tricg_solver_info info = entry_solver_info(entry);
    size_t learnt = info.learning_bytes;
    cJSON *object = cJSON_AddObjectToObject(systems, entry->name);
    return json_add_number(object, "system", (double)entry_system_bytes(entry, &info)) &&
           json_add_number(object, "subspace", (double)learnt) &&
           json_add_number(object, "histories", (double)histories);
}

static bool add_systems(cJSON *report, const registry_t *registry)
{
    cJSON *systems = cJSON_AddObjectToObject(report, "memory_by_system");
    bool ok = systems != NULL;
    int unsaved = 0;
    int unnamed = 0;
    for (const entry_t *each = registry->first; ok && each; each = each->next) {
        ok = !each->name[0] || add_system(systems, each);
        unsaved += each->learning->unsaved.code != PROTO_OK;
        unnamed += !each->name[0];
    }
    return ok && json_add_number(report, "systems", registry->named) &&
           json_add_number(report, "private_systems", unnamed) &&
           json_add_number(report, "unsaved_subspaces", unsaved) &&
           json_add_number(report, "evictions", registry->evictions) &&
           json_add_number(report, "restores", registry->restores) &&
           json_add_number(report, "histories_dropped", registry->histories_dropped);
}

static bool add_memory(cJSON *report, const ledger_t *ledger)
{
    static const char *const USES[USE_COUNT] = {"uploads", "systems", "subspaces", "histories",
                                                "workspaces"};
    bool ok = json_add_number(report, "memory_limit", (double)ledger->limit) &&
              json_add_number(report, "memory_used", (double)atomic_load(&ledger->total));
    cJSON *uses = cJSON_AddObjectToObject(report, "memory");
    for (int use = 0; ok && use < USE_COUNT; use++) {
        ok = json_add_number(uses, USES[use], (double)atomic_load(&ledger->by_use[use]));
    }
    return ok;
}

cJSON *stats_report(void *context)
{
    const service_t *service = context;
    const scheduler_t *scheduler = service->scheduler;
    const workers_t *workers = &scheduler->workers;
    cJSON *report = cJSON_CreateObject();
    return json_complete(
        report, json_add_number(report, "uptime_seconds", process_seconds() - service->started) &&
                    json_add_number(report, "workers", scheduler->slots) &&
                    json_add_number(report, "running", workers->running) &&
                    json_add_number(report, "paused", workers->started - workers->running) &&
                    json_add_number(report, "pending", scheduler->queue.shares.requests) &&
                    json_add_number(report, "connections", service->network->admitted) &&
                    add_requests(report, service->network) && add_solves(report, service) &&
                    add_systems(report, service->registry) && add_memory(report, service->ledger));
}
