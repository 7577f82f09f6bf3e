/* One version of a system. A request holds its entry, so unloading, replacing or evicting cannot
 * disturb it. */
#ifndef DAEMON_ENTRY_H
#define DAEMON_ENTRY_H

#include "base/ledger.h"
#include "store/store.h"
#include "systems/learning.h"
#include "systems/method.h"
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
    tricg_system_info info; /* the loop's until it says `factored`; see registry_refresh */
    charge_t memory;

    learning_t *learning;
    stream_t *streams;
    uint64_t serial;   /* in the registry */
    int clients;       /* whose private system it is */
    int solving;       /* jobs in the solver, and direct solves that have begun */
    int factor_makers; /* running solves that began without the factor of K, and need it */
    int split_makers;  /* likewise, without the factors of M and N */
    bool factor_ahead; /* a job that only makes it is waiting or running */
    double kept_until; /* for a request that is being sent again */
    double solves, used;
    int64_t recent[ENTRY_RECENT]; /* iterations, at the solve's number modulo this */

    /* Workers change these themselves, as the solver grows and chooses in the middle of a solve. */
    pthread_mutex_t lock;
    charge_t solver_memory, learning_memory;
    size_t late_bytes;         /* of factoring M and N, which the solver reports but `memory` has */
    atomic_bool marked_direct; /* the choice of `auto`, as the log and the state folder have it */

    pthread_mutex_t factor_lock; /* against dropping it while a later version's solver is made */

    pthread_mutex_t saving_lock; /* for writing the system's file, and these two */
    _Atomic proto_method method; /* for solves that name none; any thread may read it */
    bool saved_factored;         /* the file was written after M and N were factored */
} entry_t;

/* An entry with no system yet. It takes over the description; NULL, there or as the result, means
 * that memory ran out. */
entry_t *entry_create(const record_t *record, store_t *store);

/* Takes over the system, its solver and the charge. */
void entry_install(entry_t *entry, tricg_system *system, tricg_solver *solver, charge_t memory);
void entry_evict(entry_t *entry);

/* All zero without a solver. */
tricg_solver_info entry_solver_info(const entry_t *entry);

/* Whether M and N are yet to be factored, or cannot be. Any thread may ask. */
bool entry_lacks_split(const entry_t *entry);

/* A job that needs the factor of K, or those of M and N, stays in the queue meanwhile, where it
 * holds nothing that the one that is making them could be waiting for. */
bool entry_is_being_factored(const entry_t *entry);
bool entry_is_being_split(const entry_t *entry);

/* As clients see it, which includes what only the state folder has. */
learning_state_t entry_learning_state(const entry_t *entry);

/* Brings the solver's charges up to date, on any thread. */
void entry_recount(entry_t *entry);

/* What holding it keeps from being evicted. */
size_t entry_pinned_bytes(const entry_t *entry);

/* Without what it has learnt, or its histories. */
size_t entry_system_bytes(const entry_t *entry, const tricg_solver_info *info);

/* Without its histories. */
size_t entry_bytes(const entry_t *entry);

/* Fills *error and returns false, unless libtricg's code is TRICG_OK. */
bool library_succeeded(tricg_code code, const tricg_error *cause, proto_error *error);

#endif
