/* What has been learnt about a system with one set of options.
 *
 * The learner is lent to one worker at a time, while `lent` is set. Solves never see it: they hold
 * the snapshot that was current when they started, and a better one replaces the pointer. A
 * snapshot is saved before it is published, so whatever a client has seen outlives a crash.
 */
#ifndef DAEMON_CACHE_H
#define DAEMON_CACHE_H

#include "base/counted.h"
#include "base/ledger.h"
#include "store/record.h"

#include <tricg.h>

typedef struct snapshot {
    counted count;
    tricg_subspace *subspace;
    tricg_subspace_info info;
    charge memory;
} snapshot;

typedef enum cache_state {
    CACHE_NONE,
    CACHE_LEARNING,
    CACHE_READY,
    CACHE_OFF,
} cache_state;

typedef struct cache {
    counted count;
    proto_options options; /* this and the label never change */
    label label;
    cache_state state;
    snapshot *snapshot; /* NULL while the system is evicted */
    summary summary;
    proto_error unsaved; /* why the snapshot is not in the state folder, if it should be */
    double save_again;   /* when */

    tricg_learner *learner;
    charge learner_memory;
    bool lent;
    proto_method method;   /* of the solve that last iterated */
    const void *borrower;  /* the request whose solve has the learner, if one does */
    double credit;         /* seconds for which learning may keep jobs waiting */
    atomic_bool abandoned; /* no later request can reach it */
} cache;

/* What a worker takes from a cache and brings back. */
typedef struct lesson {
    tricg_learner_options options;
    tricg_learner *learner;
    charge learner_memory;
    snapshot *fresh; /* to be published */
    bool finished;
    proto_error error; /* why learning cannot go on */
    bool tried_saving;
    proto_error unsaved;
} lesson;

/* Takes over the subspace and the charge, even if it fails for lack of memory. */
snapshot *snapshot_create(tricg_subspace *subspace, charge memory);
summary snapshot_summary(const snapshot *S, bool finished);

/* Brings the charge up to date, since a two-sided solve adds to a subspace. Accepts NULL. */
void snapshot_recount(snapshot *S);

cache *cache_create(const proto_options *options, label of);

/* By its options, so any thread may ask. */
bool cache_is_off(const cache *C);

/* Whether a load with these options asks for other learning than the cache holds. */
bool cache_conflicts(const cache *C, const proto_options *options);

/* The cache's options, but for those that are given. */
proto_options cache_options_with(const cache *C, const proto_options *options);

/* Learning gets half of the memory that is available. */
tricg_learner_options cache_learner_options(const proto_options *options, size_t available);

lesson cache_lend(cache *C, ledger *account, size_t available);
void cache_take_back(cache *C, const char *name, lesson *learnt);

/* Sets what the state folder holds: NULL for nothing, and the snapshot once that has been read. */
void cache_recall(cache *C, const summary *learnt, snapshot *read);
void cache_evict(cache *C);

size_t cache_bytes(const cache *C);

#endif
