#include "ops/describe.h"

#include "systems/description.h"

static bool describe_recent(cJSON *reply, const entry_t *entry)
{
    double oldest_first[ENTRY_RECENT];
    int count = entry->solves < ENTRY_RECENT ? (int)entry->solves : ENTRY_RECENT;
    for (int i = 0; i < count; i++) {
        oldest_first[i] =
            (double)entry->recent[((int64_t)entry->solves - count + i) % ENTRY_RECENT];
    }
    return json_add_numbers(reply, "recent_iterations", oldest_first, count);
}

static bool describe_learning(cJSON *reply, const entry_t *entry)
{
    static const char *const STATES[] = {"none", "learning", "ready", "off"};
    const learning_t *learning = entry->learning;
    cJSON *object = cJSON_AddObjectToObject(reply, "subspace");
    return cJSON_AddStringToObject(object, "state", STATES[entry_learning_state(entry)]) &&
           summary_describe(&learning->summary, object) &&
           (!learning->unsaved.code ||
            cJSON_AddStringToObject(object, "unsaved", learning->unsaved.message));
}

static bool describe_inertia(cJSON *direct, const tricg_direct_info *factor)
{
    cJSON *object = cJSON_AddObjectToObject(direct, "inertia");
    return json_add_number(object, "positive", (double)factor->positive) &&
           json_add_number(object, "negative", (double)factor->negative);
}

static bool describe_rung(cJSON *direct, const tricg_direct_info *factor)
{
    return cJSON_AddStringToObject(direct, "rung", PROTO_INVERSES[factor->rung]) &&
           cJSON_AddStringToObject(direct, "precision",
                                   factor->single_precision ? "single" : "double") &&
           json_add_number(direct, "factor_bytes", (double)factor->bytes) &&
           json_add_number(direct, "raised_pivots", (double)factor->raised_pivots) &&
           json_add_number(direct, "null_vectors", factor->null_vectors) &&
           json_add_number(direct, "contraction", factor->contraction) &&
           (factor->positive + factor->negative == 0 || describe_inertia(direct, factor));
}

static bool describe_factor(cJSON *reply, const tricg_solver_info *info)
{
    cJSON *object = cJSON_AddObjectToObject(reply, "direct");
    return cJSON_AddBoolToObject(object, "factored", info->factored) &&
           json_add_number(object, "factor_entries", (double)info->factor_entries) &&
           json_add_number(object, "flops", info->flops) &&
           (!info->factored || describe_rung(object, &info->factor));
}

static bool describe_method(cJSON *reply, const tricg_solver_info *info)
{
    cJSON *object = cJSON_AddObjectToObject(reply, "auto");
    return cJSON_AddStringToObject(object, "method", info->direct ? "direct" : "deflated") &&
           cJSON_AddStringToObject(object, "weight",
                                   weight_name(info->direct ? TRICG_WEIGHT_NONE : info->weight)) &&
           cJSON_AddStringToObject(object, "reason", info->reason);
}

static bool describe_solver(cJSON *reply, const entry_t *entry)
{
    tricg_solver_info info = entry_solver_info(entry);
    proto_method method = atomic_load(&entry->method);
    bool only_iterates =
        method_only_iterates(method_settle(method, PROTO_METHOD_NONE, &entry->learning->options));
    return method_describe(reply, method) &&
           (!info.notice[0] || only_iterates ||
            cJSON_AddStringToObject(reply, "notice", info.notice)) &&
           (!info.analysed || describe_factor(reply, &info)) &&
           (!info.reason[0] || describe_method(reply, &info)) &&
           (!info.advice[0] || cJSON_AddStringToObject(reply, "advice", info.advice));
}

/* The stored description may be an earlier release's, so it serves only until the system is read.
 */
static bool describe_system(cJSON *reply, const entry_t *entry)
{
    if (entry->info.size) {
        return description_add(reply, &entry->info);
    }
    return json_add_copy(reply, NULL, entry->description) &&
           (json_item(reply, "factored") || cJSON_AddTrueToObject(reply, "factored"));
}

cJSON *describe_entry(const entry_t *entry, int64_t version)
{
    cJSON *reply = cJSON_CreateObject();
    return json_complete(reply,
                         cJSON_AddStringToObject(reply, "name", entry->name) &&
                             (entry->name[0] || cJSON_AddTrueToObject(reply, "private")) &&
                             describe_system(reply, entry) &&
                             json_add_number(reply, "version", (double)version) &&
                             json_add_number(reply, "bytes", (double)entry_bytes(entry)) &&
                             json_add_number(reply, "solves", entry->solves) &&
                             json_add_number(reply, "owner", (double)entry->owner) &&
                             cJSON_AddBoolToObject(reply, "stored", entry->store != NULL) &&
                             cJSON_AddBoolToObject(reply, "resident", entry->system != NULL) &&
                             describe_learning(reply, entry) && describe_solver(reply, entry) &&
                             describe_recent(reply, entry));
}

cJSON *describe_registry(const registry_t *registry)
{
    cJSON *reply = cJSON_CreateObject();
    cJSON *systems = cJSON_AddArrayToObject(reply, "systems");
    bool built = systems != NULL;
    for (const entry_t *each = registry->first; each && built; each = each->next) {
        built =
            !each->name[0] || cJSON_AddItemToArray(systems, describe_entry(each, each->version));
    }
    return json_complete(reply, built);
}

static bool describe_kept(cJSON *reply, const tricg_system_info *info)
{
    cJSON *kept = cJSON_AddArrayToObject(reply, "kept_factors");
    return kept && (!info->m_kept || cJSON_AddItemToArray(kept, cJSON_CreateString("M"))) &&
           (!info->n_kept || cJSON_AddItemToArray(kept, cJSON_CreateString("N")));
}

cJSON *describe_change(const entry_t *entry, int64_t version, bool reused, double seconds,
                       const proto_stamps *written)
{
    cJSON *reply = describe_entry(entry, version);
    return json_complete(reply, cJSON_AddBoolToObject(reply, "reused", reused) &&
                                    json_add_number(reply, "seconds", seconds) &&
                                    (!written || (proto_stamps_write(written, reply) &&
                                                  (reused || describe_kept(reply, &entry->info)))));
}
