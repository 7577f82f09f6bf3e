#include "systems/registry.h"

#include "base/log.h"

#include <string.h>

static private_system_t *find_private(const registry_t *registry, uint64_t client)
{
    private_system_t *each = registry->private_systems;
    while (each && each->client != client) {
        each = each->next;
    }
    return each;
}

entry_t *registry_find(const registry_t *registry, const char *name, uint64_t client,
                       int64_t *version)
{
    const private_system_t *place = name[0] ? NULL : find_private(registry, client);
    entry_t *entry = name[0] ? registry->first : place ? place->entry : NULL;
    while (entry && strcmp(entry->name, name) != 0) {
        entry = entry->next;
    }
    if (version) {
        *version = place ? place->version : entry ? entry->version : 0;
    }
    return entry;
}

void registry_put(registry_t *registry, entry_t *added)
{
    entry_t *old = added->name[0] ? registry_find(registry, added->name, 0, NULL) : NULL;
    hold(added);
    if (old) {
        registry_remove(registry, old);
    }
    entry_t **link = &registry->first;
    while (*link && strcmp((*link)->name, added->name) <= 0) {
        link = &(*link)->next;
    }
    added->next = *link;
    *link = added;
    added->serial = ++registry->serial;
    registry->named += added->name[0] != '\0';
    registry->ledger->permanent += added->store ? 0 : added->memory.bytes;
    atomic_store(&added->learning->abandoned, false);
}

void registry_remove(registry_t *registry, entry_t *removed)
{
    entry_t **link = &registry->first;
    while (*link != removed) {
        link = &(*link)->next;
    }
    *link = removed->next;
    registry->named -= removed->name[0] != '\0';
    registry->ledger->permanent -= removed->store ? 0 : removed->memory.bytes;
    atomic_store(&removed->learning->abandoned, true);
    release(removed);
}

static bool is_listed(const registry_t *registry, const entry_t *entry)
{
    const entry_t *each = registry->first;
    while (each && each != entry) {
        each = each->next;
    }
    return each != NULL;
}

void registry_refresh(registry_t *registry, entry_t *entry)
{
    if (!entry->system || entry->info.factored) {
        return;
    }
    size_t before = entry->info.bytes;
    tricg_system_info info = {.size = sizeof info};
    tricg_system_describe(entry->system, &info);
    if (!info.factored) {
        return;
    }
    size_t grown = info.bytes > before ? info.bytes - before : 0;
    entry->info = info;
    charge_set(&entry->memory, entry->memory.bytes + grown);
    registry->ledger->permanent += !entry->store && is_listed(registry, entry) ? grown : 0;
    pthread_mutex_lock(&entry->lock);
    entry->late_bytes = grown;
    pthread_mutex_unlock(&entry->lock);
    entry_recount(entry);
}

private_system_t *registry_private(registry_t *registry, uint64_t client)
{
    private_system_t *place = find_private(registry, client);
    if (!place && (place = malloc(sizeof *place))) {
        *place = (private_system_t){registry->private_systems, .client = client};
        registry->private_systems = place;
    }
    return place;
}

void registry_set_private(registry_t *registry, private_system_t *place, entry_t *entry)
{
    entry_t *old = place->entry;
    place->entry = entry;
    if (entry && entry->clients++ == 0) {
        registry_put(registry, entry);
    }
    if (old && old != entry) {
        streams_forget_client(&old->streams, place->client);
    }
    if (old && --old->clients == 0) {
        registry_remove(registry, old);
    }
}

entry_t *registry_next_alike(const registry_t *registry, uint64_t user,
                             const tricg_system_info *like, uint64_t after)
{
    for (entry_t *each = registry->first; each && !each->name[0]; each = each->next) {
        if (each->serial > after && each->owner == user && each->info.m == like->m &&
            each->info.n == like->n && each->info.assembled == like->assembled &&
            each->info.mirrored == like->mirrored) {
            return each;
        }
    }
    return NULL;
}

void registry_forget_client(registry_t *registry, uint64_t client)
{
    private_system_t **link = &registry->private_systems;
    while (*link && (*link)->client != client) {
        link = &(*link)->next;
    }
    private_system_t *place = *link;
    if (place) {
        registry_set_private(registry, place, NULL);
        *link = place->next;
        free(place);
    }
    for (entry_t *each = registry->first; each; each = each->next) {
        streams_forget_client(&each->streams, client);
    }
}

static file_status_t register_stored(void *context, record_t *found, const summary_t *learnt,
                                     proto_error *why)
{
    registry_t *registry = context;
    entry_t *entry = entry_create(found, registry->store);
    file_status_t status = !entry                                          ? FILE_UNREADABLE
                           : registry_find(registry, entry->name, 0, NULL) ? FILE_BAD
                                                                           : FILE_GOOD;
    if (status == FILE_GOOD) {
        entry->marked_direct = store_is_marked_direct(registry->store, &found->label);
        learning_recall(entry->learning, learnt);
        registry_put(registry, entry);
    }
    proto_set_error(why, PROTO_STORAGE,
                    entry ? "another file holds \"%s\"" : "no memory for \"%s\"", found->name);
    release(entry);
    return status;
}

bool registry_scan(registry_t *registry, proto_error *error)
{
    bool ok = !registry->store || store_scan(registry->store, register_stored, registry, error);
    if (ok && registry->store) {
        log_info("found %d systems in %s", registry->named, registry->store->path);
    }
    return ok;
}

void registry_close(registry_t *registry)
{
    while (registry->first) {
        registry_remove(registry, registry->first);
    }
}
