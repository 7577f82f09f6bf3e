/* The account of --memory-limit. Whatever holds much memory has a charge, set before the memory is
 * touched. The ledger serves any thread; a charge belongs to whoever has what it stands for. */
#ifndef DAEMON_LEDGER_H
#define DAEMON_LEDGER_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>

typedef enum memory_use {
    USE_UPLOADS,
    USE_SYSTEMS,
    USE_SUBSPACES,
    USE_HISTORIES,
    USE_WORKSPACES,
    USE_COUNT,
} memory_use;

typedef struct ledger {
    size_t limit;
    atomic_size_t total, by_use[USE_COUNT];
} ledger;

typedef struct charge {
    ledger *ledger; /* may be NULL while `bytes` is zero */
    memory_use use;
    size_t bytes;
} charge;

static inline charge charge_on(ledger *account, memory_use use)
{
    return (charge){account, use, 0};
}

size_t ledger_unused(const ledger *account);

/* Sets the charge unless growing it would pass the limit. */
bool charge_try(charge *C, size_t bytes);

/* Sets it regardless: to give back, or to record what has been taken already. */
void charge_set(charge *C, size_t bytes);

/* Returns the charge, and leaves zero in its place. */
charge charge_take(charge *C);

#endif
