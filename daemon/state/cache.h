/* What has been learnt about a system with one set of options.
 *
 * The learner is lent to one worker at a time, while `lent` is set. Solves never see it: they hold
 * the snapshot that was current when they started, and a better one replaces the pointer.
 */
#ifndef DAEMON_CACHE_H
#define DAEMON_CACHE_H

#include "proto/option.h"
#include "state/counted.h"

#include <stdatomic.h>
#include <tricg.h>

typedef struct snapshot {
    counted count;
    tricg_subspace *subspace;
    tricg_subspace_info info;
} snapshot;

typedef enum cache_state {
    CACHE_NONE,
    CACHE_LEARNING,
    CACHE_READY,
    CACHE_OFF,
} cache_state;

typedef struct cache {
    counted count;
    proto_options options;
    cache_state state;
    snapshot *snapshot;

    tricg_learner *learner;
    bool lent;
    const void *borrower;  /* the request whose solve has the learner, if one does */
    double credit;         /* seconds for which learning may keep jobs waiting */
    atomic_bool abandoned; /* no later request can reach it */
} cache;

/* What a worker takes from a cache and brings back. */
typedef struct lesson {
    tricg_learner_options options;
    tricg_learner *learner;
    tricg_subspace *subspace; /* to be published */
    tricg_error error;        /* why there is no learner */
} lesson;

cache *cache_create(const proto_options *options);

/* Whether a load with these options asks for other learning than the cache holds. */
bool cache_conflicts(const cache *C, const proto_options *options);

tricg_learner_options cache_learner_options(const proto_options *options, size_t memory);

lesson cache_lend(cache *C, size_t memory);
void cache_take_back(cache *C, const char *name, const lesson *learnt);

/* On the worker: makes the learner if there is none yet. False if it cannot be had. */
bool lesson_begin(lesson *L, const tricg_system *system);

#endif
