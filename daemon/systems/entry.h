/* One version of a system. A request holds its entry, so unloading, replacing or evicting cannot
 * disturb it. */
#ifndef DAEMON_ENTRY_H
#define DAEMON_ENTRY_H

#include "store/store.h"
#include "systems/learning.h"
#include "systems/stream.h"

enum { ENTRY_RECENT = 10 };

typedef struct entry {
    counted_t count;
    struct entry *next;

    /* These never change: */
    char name[PROTO_NAME_MAX + 1];  /* empty for a private system */
    char title[PROTO_NAME_MAX + 3]; /* for messages */
    uint64_t owner;
    int64_t version; /* of the name: 1, and one more with each update or replacement */
    proto_stamps written;
    cJSON *description;
    store_t *store; /* that has it, or NULL */

    /* NULL while only the store has it; never taken away while others hold the entry. */
    tricg_system *system;
    tricg_solver *solver;
    tricg_system_info info;
    charge_t memory;

    learning_t *learning;
    stream_t *streams;
    uint64_t serial;   /* in the registry */
    int clients;       /* whose private system it is */
    int solving;       /* jobs in the solver, and direct solves that have begun */
    int factor_makers; /* running jobs that began without the factor of K, and need it */
    bool factor_ahead; /* a job that does only that is waiting or running */
    double kept_until; /* for a request that is being sent again */
    double solves, used;
    int64_t recent[ENTRY_RECENT]; /* iterations, at the solve's number modulo this */

    /* Workers change these themselves, so that a solve can move to the factor of K midway. */
    pthread_mutex_t lock; /* of the charge, and of the factor against a later version's solver */
    charge_t solver_memory;
    atomic_size_t solver_bytes, factor_bytes;
    atomic_bool direct; /* `auto` uses the factor; this outlives the solver */
} entry_t;

/* An entry with no system yet. It takes over the description; NULL, there or as the result, means
 * that memory ran out. */
entry_t *entry_create(const record_t *record, store_t *store);

/* The record of the entry with that learning, which borrows its description. */
record_t entry_record(const entry_t *entry, const learning_t *learning);

/* Takes over the system, its solver and the charge. */
void entry_install(entry_t *entry, tricg_system *system, tricg_solver *solver, charge_t memory);
void entry_evict(entry_t *entry);

/* All zero without a solver. */
tricg_solver_info entry_solver_info(const entry_t *entry);

/* A job that needs the factor stays in the queue meanwhile, where it holds nothing that the one
 * that is making it could be waiting for. */
bool entry_is_being_factored(const entry_t *entry);

/* Brings the solver's charge up to date, on any thread. Returns whether `direct` has changed. */
bool entry_recount(entry_t *entry);

/* What holding it keeps from being evicted. */
size_t entry_pinned_bytes(const entry_t *entry);

/* Without its histories. */
size_t entry_bytes(const entry_t *entry);

/* Fills *error and returns false, unless libtricg's code is TRICG_OK. */
bool library_succeeded(tricg_code code, const tricg_error *cause, proto_error *error);

#endif
