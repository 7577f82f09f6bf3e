#include "ops/describe.h"

typedef struct block {
    const char *name;
    tricg_block_kind kind;
    int64_t entries, factor_entries;
    double shift;
    bool singular, semidefinite;
    int copies;
} block_t;

const char *weight_name(tricg_weight weight)
{
    static const char *const NAMES[] = {"", "n", "diagonal", "schur", "auto", "given", "none"};
    return NAMES[weight];
}

static bool describe_block(cJSON *reply, block_t X)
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
           json_add_number(object, "unmatched_entries", (double)info->unmatched_entries) &&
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
    block_t M = {"M",           info->m_kind,     info->m_entries,      info->m_factor_entries,
                 info->shift_m, info->m_singular, info->m_semidefinite, info->m_copies};
    block_t N = {"N",           info->n_kind,     info->n_entries,      info->n_factor_entries,
                 info->shift_n, info->n_singular, info->n_semidefinite, info->n_copies};
    return json_add_number(reply, "m", (double)info->m) &&
           json_add_number(reply, "n", (double)info->n) &&
           json_add_number(cJSON_AddObjectToObject(reply, "A"), "entries",
                           (double)info->a_entries) &&
           describe_block(reply, M) && describe_block(reply, N) &&
           (!info->assembled || describe_layout(reply, info)) && describe_findings(reply, info) &&
           describe_weight(reply, info);
}

cJSON *describe_matrices(const tricg_system *system)
{
    tricg_system_info info = {.size = sizeof info};
    tricg_system_describe(system, &info);
    cJSON *reply = cJSON_CreateObject();
    return json_complete(reply, describe_system(reply, &info));
}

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

static bool describe_learning(cJSON *reply, const learning_t *learning)
{
    static const char *const STATES[] = {"none", "learning", "ready", "off"};
    cJSON *object = cJSON_AddObjectToObject(reply, "subspace");
    return cJSON_AddStringToObject(object, "state", STATES[learning->state]) &&
           summary_describe(&learning->summary, object) &&
           (!learning->unsaved.code ||
            cJSON_AddStringToObject(object, "unsaved", learning->unsaved.message));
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

static bool describe_solver(cJSON *reply, const entry_t *entry)
{
    tricg_solver_info info = entry_solver_info(entry);
    return (!info.analysed || describe_factor(reply, &info)) &&
           (!info.reason[0] || describe_method(reply, &info)) &&
           (!info.advice[0] || cJSON_AddStringToObject(reply, "advice", info.advice));
}

/* The stored description may be an earlier release's, so it serves only until the system is read.
 */
cJSON *describe_entry(const entry_t *entry, int64_t version)
{
    cJSON *reply = cJSON_CreateObject();
    return json_complete(reply,
                         cJSON_AddStringToObject(reply, "name", entry->name) &&
                             (entry->name[0] || cJSON_AddTrueToObject(reply, "private")) &&
                             (entry->info.size ? describe_system(reply, &entry->info)
                                               : json_add_copy(reply, NULL, entry->description)) &&
                             json_add_number(reply, "version", (double)version) &&
                             json_add_number(reply, "bytes", (double)entry_bytes(entry)) &&
                             json_add_number(reply, "solves", entry->solves) &&
                             json_add_number(reply, "owner", (double)entry->owner) &&
                             cJSON_AddBoolToObject(reply, "stored", entry->store != NULL) &&
                             cJSON_AddBoolToObject(reply, "resident", entry->system != NULL) &&
                             describe_learning(reply, entry->learning) &&
                             describe_solver(reply, entry) && describe_recent(reply, entry));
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
