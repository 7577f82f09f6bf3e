/* The reply to `info`. */
#include "state/entry.h"

static bool describe_weight(cJSON *reply, const char *block, tricg_block_kind kind, int64_t entries,
                            int64_t factor_entries)
{
    static const char *const KINDS[] = {"identity", "diagonal", "sparse"};
    cJSON *object = cJSON_AddObjectToObject(reply, block);
    return cJSON_AddStringToObject(object, "kind", KINDS[kind]) &&
           json_add_number(object, "entries", (double)entries) &&
           json_add_number(object, "factor_entries", (double)factor_entries);
}

cJSON *system_describe(const tricg_system *system)
{
    tricg_system_info info = {.size = sizeof info};
    tricg_system_describe(system, &info);
    cJSON *reply = cJSON_CreateObject();
    return json_complete(
        reply,
        json_add_number(reply, "m", (double)info.m) &&
            json_add_number(reply, "n", (double)info.n) &&
            json_add_number(cJSON_AddObjectToObject(reply, "A"), "entries",
                            (double)info.a_entries) &&
            describe_weight(reply, "M", info.m_kind, info.m_entries, info.m_factor_entries) &&
            describe_weight(reply, "N", info.n_kind, info.n_entries, info.n_factor_entries));
}

static bool describe_cache(cJSON *reply, const cache *C)
{
    static const char *const STATES[] = {"none", "learning", "ready", "off"};
    cJSON *object = cJSON_AddObjectToObject(reply, "subspace");
    return cJSON_AddStringToObject(object, "state", STATES[C->state]) &&
           summary_describe(&C->summary, object) &&
           (!C->unsaved.code || cJSON_AddStringToObject(object, "unsaved", C->unsaved.message));
}

cJSON *entry_describe(const entry *E)
{
    cJSON *reply = cJSON_CreateObject();
    return json_complete(reply, cJSON_AddStringToObject(reply, "name", E->name) &&
                                    json_add_copy(reply, NULL, E->description) &&
                                    json_add_number(reply, "bytes", (double)entry_bytes(E)) &&
                                    json_add_number(reply, "solves", E->solves) &&
                                    json_add_number(reply, "owner", (double)E->owner) &&
                                    cJSON_AddBoolToObject(reply, "stored", E->stored) &&
                                    cJSON_AddBoolToObject(reply, "resident", E->system != NULL) &&
                                    describe_cache(reply, E->cache));
}
