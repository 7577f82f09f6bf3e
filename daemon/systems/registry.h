/* The names in use. */
#ifndef DAEMON_REGISTRY_H
#define DAEMON_REGISTRY_H

#include "systems/entry.h"

enum { REGISTRY_MAX = 2048 };

typedef struct registry {
    entry *first;
    int count;
} registry;

entry *registry_find(const registry *R, const char *name);

/* Holds the entry, in place of any other of its name. */
void registry_put(registry *R, entry *added);
void registry_remove(registry *R, entry *removed);

#endif
