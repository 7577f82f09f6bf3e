#include "systems/entry.h"

#include "base/process.h"
#include "systems/description.h"

#include <stdio.h>

static void clear_entry(void *object)
{
    entry_t *entry = object;
    release(entry->learning);
    entry_evict(entry);
    cJSON_Delete(entry->description);
}

entry_t *entry_create(const record_t *record, store_t *store)
{
    entry_t *entry = counted_create(sizeof *entry, clear_entry);
    if (!entry) {
        cJSON_Delete(record->description);
        return NULL;
    }
    *entry = (entry_t){entry->count,
                       .owner = record->owner,
                       record->version,
                       record->written,
                       record->description,
                       store,
                       .learning = learning_create(&record->options, record->label),
                       .lock = PTHREAD_MUTEX_INITIALIZER,
                       .factor_lock = PTHREAD_MUTEX_INITIALIZER,
                       .saving_lock = PTHREAD_MUTEX_INITIALIZER,
                       .method = method_named(&record->options, PROTO_METHOD_NONE),
                       .saved_factored = description_is_factored(record->description)};
    snprintf(entry->name, sizeof entry->name, "%s", record->name);
    snprintf(entry->title, sizeof entry->title, record->name[0] ? "\"%s\"" : "a private system%s",
             record->name);
    if (!entry->learning || !entry->description) {
        release(entry);
        return NULL;
    }
    return entry;
}

void entry_install(entry_t *entry, tricg_system *system, tricg_solver *solver, charge_t memory)
{
    entry->system = system;
    entry->solver = solver;
    entry->info.size = sizeof entry->info;
    tricg_system_describe(system, &entry->info);
    entry->memory = memory;
    entry->solver_memory = charge_on(memory.ledger, USE_SYSTEMS);
    entry->learning_memory = charge_on(memory.ledger, USE_SUBSPACES);
    entry->used = process_seconds();
    entry_recount(entry);
}

void entry_evict(entry_t *entry)
{
    streams_clear(&entry->streams);
    tricg_solver_free(entry->solver);
    tricg_system_free(entry->system);
    entry->solver = NULL;
    entry->system = NULL;
    entry->late_bytes = 0;
    entry_recount(entry);
    charge_set(&entry->memory, 0);
}

tricg_solver_info entry_solver_info(const entry_t *entry)
{
    tricg_solver_info info = {.size = sizeof info};
    if (entry->solver) {
        tricg_solver_describe(entry->solver, &info);
    }
    return info;
}

bool entry_lacks_split(const entry_t *entry)
{
    return entry_solver_info(entry).weight == TRICG_WEIGHT_NONE;
}

bool entry_is_being_factored(const entry_t *entry)
{
    tricg_solver_info info = entry_solver_info(entry);
    return !info.factored && (info.factoring || entry->factor_makers > 0 ||
                              (entry->split_makers > 0 && entry_lacks_split(entry)));
}

bool entry_is_being_split(const entry_t *entry)
{
    return !entry->info.factored && entry_lacks_split(entry) &&
           (entry->split_makers > 0 || entry_is_being_factored(entry));
}

/* The solver counts the factors of M and N a moment after the system has them. */
static size_t solver_bytes(const entry_t *entry, const tricg_solver_info *info)
{
    size_t bytes = info->bytes - info->learning_bytes;
    return bytes > entry->late_bytes ? bytes - entry->late_bytes : 0;
}

learning_state_t entry_learning_state(const entry_t *entry)
{
    tricg_solver_info info = entry_solver_info(entry);
    const learning_t *learning = entry->learning;
    bool begun =
        learning->saved || learning->has_job || info.has_subspace || info.idle_learner_bytes;
    return learning_is_off(learning)    ? LEARNING_OFF
           : learning->summary.finished ? LEARNING_READY
           : begun                      ? LEARNING_BEGUN
                                        : LEARNING_NONE;
}

void entry_recount(entry_t *entry)
{
    pthread_mutex_lock(&entry->lock);
    tricg_solver_info info = entry_solver_info(entry);
    charge_set(&entry->solver_memory, solver_bytes(entry, &info));
    charge_set(&entry->learning_memory, info.learning_bytes);
    pthread_mutex_unlock(&entry->lock);
}

size_t entry_pinned_bytes(const entry_t *entry)
{
    return entry->store ? entry->memory.bytes : 0;
}

size_t entry_system_bytes(const entry_t *entry, const tricg_solver_info *info)
{
    return entry->memory.bytes + solver_bytes(entry, info);
}

size_t entry_bytes(const entry_t *entry)
{
    tricg_solver_info info = entry_solver_info(entry);
    return entry_system_bytes(entry, &info) + info.learning_bytes;
}

bool library_succeeded(tricg_code code, const tricg_error *cause, proto_error *error)
{
    proto_code ours = code == TRICG_NO_MEMORY  ? PROTO_NO_MEMORY
                      : code == TRICG_INTERNAL ? PROTO_INTERNAL
                                               : PROTO_INVALID;
    return code == TRICG_OK || proto_fail(error, ours, "%s", cause->message);
}
