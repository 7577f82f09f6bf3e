#include "systems/entry.h"

#include "base/process.h"

#include <stdio.h>

static void clear_entry(void *object)
{
    entry_t *entry = object;
    release(entry->learning);
    entry->learning = NULL;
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
                       .direct = record->direct};
    snprintf(entry->name, sizeof entry->name, "%s", record->name);
    snprintf(entry->title, sizeof entry->title, record->name[0] ? "\"%s\"" : "a private system%s",
             record->name);
    if (!entry->learning || !entry->description) {
        release(entry);
        return NULL;
    }
    return entry;
}

record_t entry_record(const entry_t *entry, const learning_t *learning)
{
    record_t record = {"",
                       entry->owner,
                       entry->version,
                       learning->label,
                       entry->written,
                       learning->options,
                       .description = entry->description};
    snprintf(record.name, sizeof record.name, "%s", entry->name);
    return record;
}

void entry_install(entry_t *entry, tricg_system *system, tricg_solver *solver, charge_t memory)
{
    entry->system = system;
    entry->solver = solver;
    entry->info.size = sizeof entry->info;
    tricg_system_describe(system, &entry->info);
    entry->memory = memory;
    entry->solver_memory = charge_on(memory.ledger, USE_SYSTEMS);
    entry->used = process_seconds();
    entry_recount(entry);
}

void entry_evict(entry_t *entry)
{
    streams_clear(&entry->streams);
    if (entry->learning) {
        learning_drop_learner(entry->learning);
        learning_drop_snapshot(entry->learning);
    }
    tricg_solver_free(entry->solver);
    tricg_system_free(entry->system);
    entry->solver = NULL;
    entry->system = NULL;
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

bool entry_is_being_factored(const entry_t *entry)
{
    tricg_solver_info info = entry_solver_info(entry);
    return !info.factored && (info.factoring || entry->factor_makers > 0);
}

bool entry_recount(entry_t *entry)
{
    pthread_mutex_lock(&entry->lock);
    tricg_solver_info info = entry_solver_info(entry);
    charge_set(&entry->solver_memory, info.bytes);
    atomic_store(&entry->solver_bytes, info.bytes);
    atomic_store(&entry->factor_bytes, info.factor_bytes);
    bool changed = info.reason[0] && atomic_exchange(&entry->direct, info.direct) != info.direct;
    pthread_mutex_unlock(&entry->lock);
    return changed;
}

size_t entry_pinned_bytes(const entry_t *entry)
{
    return entry->store ? entry->memory.bytes : 0;
}

size_t entry_bytes(const entry_t *entry)
{
    return entry->memory.bytes + atomic_load(&entry->solver_bytes) +
           learning_bytes(entry->learning);
}

bool library_succeeded(tricg_code code, const tricg_error *cause, proto_error *error)
{
    proto_code ours = code == TRICG_NO_MEMORY  ? PROTO_NO_MEMORY
                      : code == TRICG_INTERNAL ? PROTO_INTERNAL
                                               : PROTO_INVALID;
    return code == TRICG_OK || proto_fail(error, ours, "%s", cause->message);
}
