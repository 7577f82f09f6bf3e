/* The account of --memory-limit. Whatever holds much memory has a charge, set before the memory is
 * touched. A charge belongs to whoever has what it stands for, on any thread.
 *
 * The limit is on the resident size. So freed memory goes back to the system before it could add up
 * to more, and what is resident without a charge comes off the limit.
 */
#ifndef DAEMON_LEDGER_H
#define DAEMON_LEDGER_H

#include "proto/error.h"

#include <stdatomic.h>
#include <stddef.h>

typedef enum memory_use {
    USE_UPLOADS,
    USE_SYSTEMS,
    USE_SUBSPACES,
    USE_HISTORIES,
    USE_WORKSPACES,
    USE_COUNT,
} memory_use_t;

/* What can be freed to make room, in the order in which it goes. */
enum {
    RECLAIM_SPARE = 1, /* idle buffers and workspaces */
    RECLAIM_HISTORIES = 2,
    RECLAIM_LEARNERS = 4,
    RECLAIM_FACTORS = 8,   /* of K */
    RECLAIM_STORED = 16,   /* systems that the state folder has */
    RECLAIM_REQUESTS = 32, /* that have not begun, which their clients send again */
    RECLAIM_SUBSPACES = 64,
    IN_TRANSIT = 128, /* messages and what is kept for them, which go by themselves */

    /* And what may go for the sake of what: */
    FOR_HISTORY = RECLAIM_SPARE | RECLAIM_HISTORIES,
    FOR_SPEED = FOR_HISTORY | RECLAIM_FACTORS | RECLAIM_STORED,
    FOR_UPLOAD = FOR_SPEED | RECLAIM_LEARNERS,
    FOR_REQUEST = FOR_UPLOAD | RECLAIM_SUBSPACES,
    FOR_RUNNING_JOB = FOR_REQUEST | RECLAIM_REQUESTS,
};

/* An owner of such things. */
typedef struct reclaimer {
    size_t (*count)(struct reclaimer *owner, int kinds); /* the bytes of all those kinds */
    bool (*reclaim)(struct reclaimer *owner, int kind);  /* frees one, unless there is none */
    struct reclaimer *next;
} reclaimer_t;

typedef struct resident {
    size_t all, files;
} resident_t;

typedef struct ledger {
    size_t limit;
    atomic_size_t total, by_use[USE_COUNT];
    atomic_size_t freed;     /* since the heap was last trimmed */
    atomic_size_t uncharged; /* resident, when that was last measured */

    /* The loop's: */
    size_t permanent; /* of the total, which neither waiting nor reclaiming frees */
    size_t threads;   /* what their stacks and OpenBLAS's buffers are taken to hold */
    resident_t idle;  /* at the start */
    bool at_rest;     /* when it was last measured, which will do for one job */
    reclaimer_t *reclaimers;
} ledger_t;

typedef struct charge {
    ledger_t *ledger; /* may be NULL while `bytes` is zero */
    memory_use_t use;
    size_t bytes;
} charge_t;

static inline charge_t charge_on(ledger_t *ledger, memory_use_t use)
{
    return (charge_t){ledger, use, 0};
}

size_t ledger_unused(const ledger_t *ledger);

/* Sets the charge unless growing it would pass the limit. */
bool charge_try(charge_t *charge, size_t bytes);

/* Sets it regardless: to give back, or to record what has been taken already. */
void charge_set(charge_t *charge, size_t bytes);

/* Returns the charge, and leaves zero in its place. */
charge_t charge_take(charge_t *charge);

/* ---- On the loop ---- */

void ledger_open(ledger_t *ledger, size_t limit);
void ledger_register(ledger_t *ledger, reclaimer_t *owner);

/* These bring `uncharged` up to date. The second is for before a refusal, when no job is running
 * and nothing need be guessed. */
void ledger_measure(ledger_t *ledger);
void ledger_measure_at_rest(ledger_t *ledger);

/* What is unused, with what is of those kinds. */
size_t ledger_available(const ledger_t *ledger, int kinds);

/* What could ever be had beside `held` bytes, if all else that can go went. */
size_t ledger_room(const ledger_t *ledger, size_t held);

/* Sets the charge, making room from those kinds if need be. Nothing goes unless that is enough. */
bool charge_reserve(charge_t *charge, size_t bytes, int kinds);

/* The refusal of what cannot fit. Returns false. */
bool ledger_refuse(const ledger_t *ledger, const char *what, size_t bytes, size_t available,
                   proto_error *error);

#endif
