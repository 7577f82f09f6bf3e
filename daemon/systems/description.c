#include "systems/description.h"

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

bool description_add(cJSON *reply, const tricg_system_info *info)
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
           describe_weight(reply, info) && cJSON_AddBoolToObject(reply, "factored", info->factored);
}

cJSON *description_create(const tricg_system *system)
{
    tricg_system_info info = {.size = sizeof info};
    tricg_system_describe(system, &info);
    cJSON *reply = cJSON_CreateObject();
    return json_complete(reply, description_add(reply, &info));
}

bool description_is_factored(const cJSON *description)
{
    return !cJSON_IsFalse(json_item(description, "factored"));
}
