#include "state/registry.h"

#include <stdio.h>
#include <string.h>

static void clear_entry(void *object)
{
    entry *E = object;
    streams_clear(&E->streams);
    release(E->cache);
    tricg_system_free(E->system);
}

entry *entry_create(const char *name, tricg_system *system, const proto_options *options)
{
    entry *E = counted_create(sizeof *E, clear_entry);
    if (!E) {
        tricg_system_free(system);
        return NULL;
    }
    snprintf(E->name, sizeof E->name, "%s", name);
    E->system = system;
    E->info.size = sizeof E->info;
    tricg_system_describe(system, &E->info);
    if (!entry_relearn(E, options)) {
        release(E);
        return NULL;
    }
    return E;
}

bool entry_relearn(entry *E, const proto_options *options)
{
    cache *fresh = cache_create(options);
    if (fresh && E->cache) {
        atomic_store(&E->cache->abandoned, true);
        release(E->cache);
    }
    E->cache = fresh ? fresh : E->cache;
    return fresh != NULL;
}

static size_t entry_bytes(const entry *E)
{
    return E->info.bytes + (E->cache->snapshot ? E->cache->snapshot->info.bytes : 0);
}

static bool describe_weight(cJSON *reply, const char *block, tricg_block_kind kind, int64_t entries,
                            int64_t factor_entries)
{
    static const char *const KINDS[] = {"identity", "diagonal", "sparse"};
    cJSON *object = cJSON_AddObjectToObject(reply, block);
    return cJSON_AddStringToObject(object, "kind", KINDS[kind]) &&
           json_add_number(object, "entries", (double)entries) &&
           json_add_number(object, "factor_entries", (double)factor_entries);
}

static bool describe_cache(cJSON *reply, const cache *C)
{
    static const char *const STATES[] = {"none", "learning", "ready", "off"};
    tricg_subspace_info info = C->snapshot ? C->snapshot->info : (tricg_subspace_info){0};
    cJSON *object = cJSON_AddObjectToObject(reply, "subspace");
    return cJSON_AddStringToObject(object, "state", STATES[C->state]) &&
           json_add_number(object, "triplets", info.triplets) &&
           json_add_number(object, "used", info.used) && json_add_number(object, "k", info.k) &&
           json_add_number(object, "p", info.p) && json_add_number(object, "cycles", info.cycles);
}

cJSON *entry_describe(const entry *E)
{
    const tricg_system_info *info = &E->info;
    cJSON *reply = cJSON_CreateObject();
    if (cJSON_AddStringToObject(reply, "name", E->name) &&
        json_add_number(reply, "m", (double)info->m) &&
        json_add_number(reply, "n", (double)info->n) &&
        json_add_number(reply, "bytes", (double)entry_bytes(E)) &&
        json_add_number(reply, "solves", E->solves) &&
        json_add_number(cJSON_AddObjectToObject(reply, "A"), "entries", (double)info->a_entries) &&
        describe_weight(reply, "M", info->m_kind, info->m_entries, info->m_factor_entries) &&
        describe_weight(reply, "N", info->n_kind, info->n_entries, info->n_factor_entries) &&
        describe_cache(reply, E->cache)) {
        return reply;
    }
    cJSON_Delete(reply);
    return NULL;
}

entry *registry_find(const registry *R, const char *name)
{
    entry *E = R->first;
    while (E && strcmp(E->name, name) != 0) {
        E = E->next;
    }
    return E;
}

/* The link that points to the name's entry, or to where it belongs. */
static entry **place_of(registry *R, const char *name)
{
    entry **link = &R->first;
    while (*link && strcmp((*link)->name, name) < 0) {
        link = &(*link)->next;
    }
    return link;
}

void registry_put(registry *R, entry *added)
{
    entry *old = registry_find(R, added->name);
    hold(added);
    if (old) {
        registry_remove(R, old);
    }
    entry **link = place_of(R, added->name);
    added->next = *link;
    *link = added;
    R->count++;
    atomic_store(&added->cache->abandoned, false);
}

void registry_remove(registry *R, entry *removed)
{
    *place_of(R, removed->name) = removed->next;
    R->count--;
    atomic_store(&removed->cache->abandoned, true);
    release(removed);
}

size_t registry_bytes(const registry *R)
{
    size_t bytes = 0;
    for (const entry *E = R->first; E; E = E->next) {
        bytes += entry_bytes(E);
    }
    return bytes;
}
