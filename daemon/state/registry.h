/* The named systems. A request holds its entry, so unloading or replacing cannot disturb it. */
#ifndef DAEMON_REGISTRY_H
#define DAEMON_REGISTRY_H

#include "state/cache.h"
#include "state/stream.h"

enum { REGISTRY_MAX = 4096 };

typedef struct entry {
    counted count;
    struct entry *next; /* by name */
    char name[PROTO_NAME_MAX + 1];
    tricg_system *system; /* never changes */
    tricg_system_info info;
    cache *cache;
    stream *streams;
    double solves;
} entry;

typedef struct registry {
    entry *first;
    int count;
} registry;

/* Takes over the system, even if it fails for lack of memory. */
entry *entry_create(const char *name, tricg_system *system, const proto_options *options);

/* Starts the learning afresh, unless memory runs out. */
bool entry_relearn(entry *E, const proto_options *options);

/* The reply to `info`; NULL if memory ran out. */
cJSON *entry_describe(const entry *E);

entry *registry_find(const registry *R, const char *name);

/* Holds the entry, in place of any other of its name. */
void registry_put(registry *R, entry *added);
void registry_remove(registry *R, entry *removed);

size_t registry_bytes(const registry *R);

#endif
