/* A named system. A request holds its entry, so unloading, replacing or evicting cannot disturb it.
 */
#ifndef DAEMON_ENTRY_H
#define DAEMON_ENTRY_H

#include "systems/cache.h"
#include "systems/choice.h"
#include "systems/stream.h"

enum { ENTRY_RECENT = 10 };

typedef struct entry {
    counted count;
    struct entry *next; /* by name */

    /* These never change: */
    char name[PROTO_NAME_MAX + 1];
    uint64_t owner;
    int64_t version; /* of the name: 1, and one more with each update or replacement */
    cJSON *description;
    bool stored; /* in the state folder */

    tricg_system *system; /* NULL while it is only there; never taken away while others hold this */
    tricg_system_info info;
    charge memory;
    cache *cache;
    choice choice;
    stream *streams;
    double solves;
    int64_t
        recent[ENTRY_RECENT]; /* the iterations of the last solves, at their number modulo this */
    double used;              /* when last */
} entry;

/* An entry with no system yet. It takes over the description; NULL, there or as the result, means
 * that memory ran out. */
entry *entry_create(const record *R, bool stored);

/* The record of the entry with that cache, which borrows its description. */
record entry_record(const entry *E, const cache *C);

/* Takes over the system, its solver and the charge. */
void entry_install(entry *E, tricg_system *system, tricg_solver *solver, charge memory);

/* Takes over the cache, in place of the old one. */
void entry_relearn(entry *E, cache *fresh);

static inline bool entry_is_idle(const entry *E)
{
    return E->count.holders == 1;
}

bool entry_is_evictable(const entry *E);
void entry_evict(entry *E);

/* Without its histories. */
size_t entry_bytes(const entry *E);

const char *weight_name(tricg_weight weight);

/* The part of `info` that never changes, and all of it; NULL if memory ran out. */
cJSON *system_describe(const tricg_system *system);
cJSON *entry_describe(entry *E);

#endif
