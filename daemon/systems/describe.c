/* The reply to `info`. */
#include "systems/entry.h"

typedef struct block {
    const char *name;
    tricg_block_kind kind;
    int64_t entries, factor_entries;
    double shift;
    bool singular, semidefinite;
    int copies;
} block;

const char *weight_name(tricg_weight weight)
{
    static const char *const NAMES[] = {"", "n", "diagonal", "schur", "auto", "given", "none"};
    return NAMES[weight];
}

static bool describe_block(cJSON *reply, block X)
{
    static const char *const KINDS[] = {"identity", "diagonal", "sparse", "zero"};
    cJSON *object = cJSON_AddObjectToObject(reply, X.name);
    return cJSON_AddStringToObject(object, "kind", KINDS[X.kind]) &&
           json_add_number(object, "entries", (double)X.entries) &&
           json_add_number(object, "factor_entries", (double)X.factor_entries) &&
           json_add_number(object, "shift", X.shift) &&
           cJSON_AddBoolToObject(object, "singular", X.singular) &&
           cJSON_AddBoolToObject(object, "semidefinite", X.semidefinite) &&
           json_add_number(object, "copies", X.copies);
}

static bool describe_layout(cJSON *reply, const tricg_system_info *info)
{
    cJSON *object = cJSON_AddObjectToObject(reply, "K");
    return cJSON_AddBoolToObject(object, "negated", info->negated) &&
           cJSON_AddBoolToObject(object, "interleaved", info->interleaved);
}

static bool describe_findings(cJSON *reply, const tricg_system_info *info)
{
    cJSON *object = cJSON_AddObjectToObject(reply, "found");
    return json_add_number(object, "dirichlet_rows", (double)info->dirichlet_rows) &&
           json_add_number(object, "dirichlet_entries", (double)info->dirichlet_entries) &&
           json_add_number(object, "penalty_rows", (double)info->penalty_rows) &&
           json_add_number(object, "negated_rows", (double)info->negated_rows) &&
           json_add_number(object, "null_vectors", info->null_vectors) &&
           cJSON_AddBoolToObject(object, "one_triangle", info->mirrored);
}

static bool describe_weight(cJSON *reply, const tricg_system_info *info)
{
    bool named = cJSON_AddStringToObject(reply, "weight", weight_name(info->weight));
    cJSON *object = cJSON_AddObjectToObject(reply, "W");
    return named && cJSON_AddStringToObject(object, "block", info->exchanged ? "M" : "N") &&
           json_add_number(object, "factor_entries", (double)info->w_factor_entries);
}

static bool describe_system(cJSON *reply, const tricg_system_info *info)
{
    block M = {"M",           info->m_kind,     info->m_entries,      info->m_factor_entries,
               info->shift_m, info->m_singular, info->m_semidefinite, info->m_copies};
    block N = {"N",           info->n_kind,     info->n_entries,      info->n_factor_entries,
               info->shift_n, info->n_singular, info->n_semidefinite, info->n_copies};
    return json_add_number(reply, "m", (double)info->m) &&
           json_add_number(reply, "n", (double)info->n) &&
           json_add_number(cJSON_AddObjectToObject(reply, "A"), "entries",
                           (double)info->a_entries) &&
           describe_block(reply, M) && describe_block(reply, N) &&
           (!info->assembled || describe_layout(reply, info)) && describe_findings(reply, info) &&
           describe_weight(reply, info);
}

cJSON *system_describe(const tricg_system *system)
{
    tricg_system_info info = {.size = sizeof info};
    tricg_system_describe(system, &info);
    cJSON *reply = cJSON_CreateObject();
    return json_complete(reply, describe_system(reply, &info));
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

static bool describe_factor(cJSON *reply, const tricg_solver_info *info)
{
    cJSON *object = cJSON_AddObjectToObject(reply, "direct");
    return cJSON_AddBoolToObject(object, "factored", info->factored) &&
           json_add_number(object, "factor_entries", (double)info->factor_entries) &&
           json_add_number(object, "flops", info->flops);
}

static bool describe_method(cJSON *reply, const tricg_solver_info *info)
{
    cJSON *object = cJSON_AddObjectToObject(reply, "auto");
    return cJSON_AddStringToObject(object, "method", info->direct ? "direct" : "deflated") &&
           cJSON_AddStringToObject(object, "weight",
                                   weight_name(info->direct ? TRICG_WEIGHT_NONE : info->weight)) &&
           cJSON_AddStringToObject(object, "reason", info->reason);
}

static bool describe_solver(cJSON *reply, const choice *C)
{
    tricg_solver_info info = choice_info(C);
    return (!info.analysed || describe_factor(reply, &info)) &&
           (!info.reason[0] || describe_method(reply, &info)) &&
           (!info.advice[0] || cJSON_AddStringToObject(reply, "advice", info.advice));
}

/* The stored description may be an earlier release's, so it serves only until the system is read.
 */
cJSON *entry_describe(entry *E)
{
    cJSON *reply = cJSON_CreateObject();
    return json_complete(reply, cJSON_AddStringToObject(reply, "name", E->name) &&
                                    (E->info.size ? describe_system(reply, &E->info)
                                                  : json_add_copy(reply, NULL, E->description)) &&
                                    json_add_number(reply, "version", (double)E->version) &&
                                    json_add_number(reply, "bytes", (double)entry_bytes(E)) &&
                                    json_add_number(reply, "solves", E->solves) &&
                                    json_add_number(reply, "owner", (double)E->owner) &&
                                    cJSON_AddBoolToObject(reply, "stored", E->stored) &&
                                    cJSON_AddBoolToObject(reply, "resident", E->system != NULL) &&
                                    describe_cache(reply, E->cache) &&
                                    describe_solver(reply, &E->choice) &&
                                    describe_recent(reply, E));
}
