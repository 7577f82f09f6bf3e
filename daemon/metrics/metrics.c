#include "metrics/metrics.h"

#include "base/process.h"
#include "server.h"

static const double BOUNDS[HISTOGRAM_BOUNDS] = {3e-4, 1e-3, 3e-3, 0.01, 0.03, 0.1, 0.3,
                                                1,    3,    10,   30,   100,  300, 1000};

void histogram_add(histogram *H, double seconds)
{
    int bucket = 0;
    while (bucket < HISTOGRAM_BOUNDS && seconds > BOUNDS[bucket]) {
        bucket++;
    }
    H->counts[bucket]++;
    H->sum += seconds;
}

/* Each bucket counts all that took at most its bound. */
static bool add_histogram(cJSON *report, const char *key, const histogram *H)
{
    cJSON *object = cJSON_AddObjectToObject(report, key);
    cJSON *buckets = cJSON_AddObjectToObject(object, "buckets");
    double count = 0;
    bool ok = true;
    for (int i = 0; ok && i <= HISTOGRAM_BOUNDS; i++) {
        char bound[PROTO_NUMBER_SIZE] = "+Inf";
        if (i < HISTOGRAM_BOUNDS) {
            proto_format_number(BOUNDS[i], bound);
        }
        count += H->counts[i];
        ok = json_add_number(buckets, bound, count);
    }
    return ok && json_add_number(object, "count", count) && json_add_number(object, "sum", H->sum);
}

/* Only what has happened. */
static bool add_requests(cJSON *report, const metrics *M)
{
    cJSON *requests = cJSON_AddObjectToObject(report, "requests");
    bool ok = requests != NULL;
    for (int op = 0; op <= PROTO_OP_COUNT; op++) {
        cJSON *outcomes = NULL;
        for (int outcome = 0; ok && outcome < OUTCOME_COUNT; outcome++) {
            if (M->requests[op][outcome] > 0) {
                const char *word = op < PROTO_OP_COUNT ? PROTO_OPS[op] : "unknown";
                outcomes = outcomes ? outcomes : cJSON_AddObjectToObject(requests, word);
                word = outcome == OUTCOME_ABANDONED ? "abandoned" : proto_code_name(outcome);
                ok = json_add_number(outcomes, word, M->requests[op][outcome]);
            }
        }
    }
    return ok;
}

static bool add_solves(cJSON *report, const metrics *M)
{
    cJSON *solves = cJSON_AddObjectToObject(report, "solves");
    bool ok = true;
    for (int status = 0; ok && status < PROTO_STATUS_COUNT; status++) {
        ok = json_add_number(solves, PROTO_STATUSES[status], M->solves[status]);
    }
    return ok && json_add_number(report, "iterations", M->iterations) &&
           add_histogram(report, "queue_seconds", &M->queue_seconds) &&
           add_histogram(report, "solve_seconds", &M->solve_seconds);
}

static bool add_system(cJSON *systems, const entry *E)
{
    size_t histories = 0;
    for (const stream *each = E->streams; each; each = each->next) {
        histories += each->memory.bytes;
    }
    cJSON *object = cJSON_AddObjectToObject(systems, E->name);
    return json_add_number(object, "system",
                           (double)(E->memory.bytes + atomic_load(&E->choice.bytes))) &&
           json_add_number(object, "subspace", (double)cache_bytes(E->cache)) &&
           json_add_number(object, "histories", (double)histories);
}

static bool add_memory(cJSON *report, const server *S)
{
    static const char *const USES[USE_COUNT] = {"uploads", "systems", "subspaces", "histories",
                                                "workspaces"};
    bool ok = json_add_number(report, "memory_limit", (double)S->ledger.limit) &&
              json_add_number(report, "memory_used", (double)atomic_load(&S->ledger.total));
    cJSON *uses = cJSON_AddObjectToObject(report, "memory");
    for (int use = 0; ok && use < USE_COUNT; use++) {
        ok = json_add_number(uses, USES[use], (double)atomic_load(&S->ledger.by_use[use]));
    }
    cJSON *systems = cJSON_AddObjectToObject(report, "memory_by_system");
    for (const entry *E = S->registry.first; ok && E; E = E->next) {
        ok = add_system(systems, E);
    }
    return ok && systems && json_add_number(report, "evictions", S->metrics.evictions) &&
           json_add_number(report, "restores", S->metrics.restores) &&
           json_add_number(report, "histories_dropped", S->metrics.histories_dropped);
}

static int count_unsaved(const registry *systems)
{
    int count = 0;
    for (const entry *E = systems->first; E; E = E->next) {
        count += E->cache->unsaved.code != PROTO_OK;
    }
    return count;
}

cJSON *metrics_report(const server *owner)
{
    const scheduler *jobs = &owner->scheduler;
    cJSON *report = cJSON_CreateObject();
    return json_complete(
        report,
        json_add_number(report, "uptime_seconds", process_seconds() - owner->metrics.started) &&
            json_add_number(report, "workers", jobs->slots) &&
            json_add_number(report, "running", jobs->running) &&
            json_add_number(report, "paused", jobs->started - jobs->running) &&
            json_add_number(report, "pending", jobs->shares.requests) &&
            json_add_number(report, "connections", owner->admitted) &&
            json_add_number(report, "systems", owner->registry.count) &&
            json_add_number(report, "unsaved_subspaces", count_unsaved(&owner->registry)) &&
            add_requests(report, &owner->metrics) && add_solves(report, &owner->metrics) &&
            add_memory(report, owner));
}
