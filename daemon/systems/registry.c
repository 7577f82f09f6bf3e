#include "systems/registry.h"

#include <string.h>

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
