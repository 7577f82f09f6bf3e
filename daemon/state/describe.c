/* The reply to `info`. */
#include "state/entry.h"

typedef struct weight {
    const char *name;
    tricg_block_kind kind;
    int64_t entries, factor_entries;
    double shift;
    bool singular;
} weight;

static bool describe_weight(cJSON *reply, weight W)
{
    static const char *const KINDS[] = {"identity", "diagonal", "sparse"};
    cJSON *object = cJSON_AddObjectToObject(reply, W.name);
    return cJSON_AddStringToObject(object, "kind", KINDS[W.kind]) &&
           json_add_number(object, "entries", (double)W.entries) &&
           json_add_number(object, "factor_entries", (double)W.factor_entries) &&
           json_add_number(object, "shift", W.shift) &&
           cJSON_AddBoolToObject(object, "singular", W.singular);
}

static bool describe_layout(cJSON *reply, const tricg_system_info *info)
{
    cJSON *object = cJSON_AddObjectToObject(reply, "K");
    return cJSON_AddBoolToObject(object, "negated", info->negated) &&
           cJSON_AddBoolToObject(object, "interleaved", info->interleaved);
}

cJSON *system_describe(const tricg_system *system)
{
    tricg_system_info info = {.size = sizeof info};
    tricg_system_describe(system, &info);
    weight M = {"M",          info.m_kind,    info.m_entries, info.m_factor_entries,
                info.shift_m, info.m_singular};
    weight N = {"N",          info.n_kind,    info.n_entries, info.n_factor_entries,
                info.shift_n, info.n_singular};
    cJSON *reply = cJSON_CreateObject();
    return json_complete(reply, json_add_number(reply, "m", (double)info.m) &&
                                    json_add_number(reply, "n", (double)info.n) &&
                                    json_add_number(cJSON_AddObjectToObject(reply, "A"), "entries",
                                                    (double)info.a_entries) &&
                                    describe_weight(reply, M) && describe_weight(reply, N) &&
                                    (!info.assembled || describe_layout(reply, &info)));
}

static bool describe_recent(cJSON *reply, const entry *E)
{
    double oldest_first[ENTRY_RECENT];
    int count = E->solves < ENTRY_RECENT ? (int)E->solves : ENTRY_RECENT;
    for (int i = 0; i < count; i++) {
        oldest_first[i] = (double)E->recent[((int64_t)E->solves - count + i) % ENTRY_RECENT];
    }
    return json_add_numbers(reply, "recent_iterations", oldest_first, count);
}

static bool describe_cache(cJSON *reply, const cache *C)
{
    static const char *const STATES[] = {"none", "learning", "ready", "off"};
    cJSON *object = cJSON_AddObjectToObject(reply, "subspace");
    return cJSON_AddStringToObject(object, "state", STATES[C->state]) &&
           summary_describe(&C->summary, object) &&
           (!C->unsaved.code || cJSON_AddStringToObject(object, "unsaved", C->unsaved.message));
}

cJSON *entry_describe(entry *E)
{
    cJSON *reply = cJSON_CreateObject();
    return json_complete(reply, cJSON_AddStringToObject(reply, "name", E->name) &&
                                    json_add_copy(reply, NULL, E->description) &&
                                    json_add_number(reply, "version", (double)E->version) &&
                                    json_add_number(reply, "bytes", (double)entry_bytes(E)) &&
                                    json_add_number(reply, "solves", E->solves) &&
                                    json_add_number(reply, "owner", (double)E->owner) &&
                                    cJSON_AddBoolToObject(reply, "stored", E->stored) &&
                                    cJSON_AddBoolToObject(reply, "resident", E->system != NULL) &&
                                    describe_cache(reply, E->cache) &&
                                    choice_describe(&E->choice, reply) &&
                                    describe_recent(reply, E));
}
