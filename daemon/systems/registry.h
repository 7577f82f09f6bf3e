/* The systems that can be reached: by a name, or as a client's private one.
 *
 * Clients of one user whose private systems are equal hold the same entry. No entry's matrices ever
 * change, so an update by one of them leaves the others alone.
 */
#ifndef DAEMON_REGISTRY_H
#define DAEMON_REGISTRY_H

#include "systems/entry.h"

enum { REGISTRY_MAX = 2048 }; /* of names */

typedef struct private_system {
    struct private_system *next;
    uint64_t client;
    entry_t *entry; /* NULL until a load has succeeded */
    int64_t version;
    bool one_triangle; /* the option, which updates inherit */
} private_system_t;

typedef struct registry {
    ledger_t *ledger;
    store_t *store; /* or NULL */
    entry_t *first; /* by name, so the private ones lead */
    int named;
    uint64_t serial; /* of the last to be added */
    private_system_t *private_systems;
    reclaimer_t reclaimer;
    double evictions, restores, histories_dropped;
} registry_t;

/* Registers what the store holds, to be read on demand. */
bool registry_scan(registry_t *registry, proto_error *error);
void registry_close(registry_t *registry);

/* By its name, or if that is empty the client's private one. `version` may be NULL. */
entry_t *registry_find(const registry_t *registry, const char *name, uint64_t client,
                       int64_t *version);

/* Holds the entry, in place of any other of its name. */
void registry_put(registry_t *registry, entry_t *added);
void registry_remove(registry_t *registry, entry_t *removed);

/* If the solver has factored M and N since the entry was loaded, brings its `info` up to date, and
 * counts those bytes as the system's. */
void registry_refresh(registry_t *registry, entry_t *entry);

/* The client's place for a private system, made if need be; NULL if memory ran out. */
private_system_t *registry_private(registry_t *registry, uint64_t client);

/* Makes an entry, or NULL, the client's private system. */
void registry_set_private(registry_t *registry, private_system_t *place, entry_t *entry);

/* The user's first private system after that serial that has the sizes of `like`, or NULL. */
entry_t *registry_next_alike(const registry_t *registry, uint64_t user,
                             const tricg_system_info *like, uint64_t after);

/* Drops its private system and its streams. */
void registry_forget_client(registry_t *registry, uint64_t client);

#endif
