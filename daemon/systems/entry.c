#include "systems/entry.h"

#include "base/process.h"

#include <stdio.h>

static void clear_entry(void *object)
{
    entry *E = object;
    streams_clear(&E->streams);
    release(E->cache);
    choice_drop_solver(&E->choice);
    tricg_system_free(E->system);
    charge_set(&E->memory, 0);
    cJSON_Delete(E->description);
}

entry *entry_create(const record *R, bool stored)
{
    entry *E = counted_create(sizeof *E, clear_entry);
    if (!E) {
        cJSON_Delete(R->description);
        return NULL;
    }
    snprintf(E->name, sizeof E->name, "%s", R->name);
    E->owner = R->owner;
    E->version = R->version;
    choice_init(&E->choice);
    atomic_store(&E->choice.direct, R->direct);
    E->description = R->description;
    E->stored = stored;
    E->cache = cache_create(&R->options, R->label);
    if (!E->cache || !E->description) {
        release(E);
        return NULL;
    }
    return E;
}

record entry_record(const entry *E, const cache *C)
{
    record R = {"", E->owner, E->version, C->label, C->options, .description = E->description};
    snprintf(R.name, sizeof R.name, "%s", E->name);
    return R;
}

void entry_install(entry *E, tricg_system *system, tricg_solver *solver, charge memory)
{
    choice_install(&E->choice, solver, memory.ledger);
    E->system = system;
    E->info.size = sizeof E->info;
    tricg_system_describe(system, &E->info);
    E->memory = memory;
    charge_set(&E->memory, E->info.bytes);
    E->used = process_seconds();
}

void entry_relearn(entry *E, cache *fresh)
{
    atomic_store(&E->cache->abandoned, true);
    release(E->cache);
    E->cache = fresh;
}

bool entry_is_evictable(const entry *E)
{
    return E->stored && E->system && entry_is_idle(E) && !E->cache->unsaved.code;
}

void entry_evict(entry *E)
{
    streams_clear(&E->streams);
    cache_evict(E->cache);
    choice_drop_solver(&E->choice);
    tricg_system_free(E->system);
    E->system = NULL;
    charge_set(&E->memory, 0);
}

size_t entry_bytes(const entry *E)
{
    return E->memory.bytes + atomic_load(&E->choice.bytes) + cache_bytes(E->cache);
}
