/* A subspace as solves see it. Each holds the one that was current when it started. */
#ifndef DAEMON_SNAPSHOT_H
#define DAEMON_SNAPSHOT_H

#include "base/counted.h"
#include "base/ledger.h"

#include <tricg.h>

typedef struct snapshot {
    counted_t count;
    tricg_subspace *subspace;
    tricg_subspace_info info;
    charge_t memory;
} snapshot_t;

/* Takes over the subspace and the charge, even if it fails for lack of memory. */
snapshot_t *snapshot_create(tricg_subspace *subspace, charge_t memory);

/* Brings the charge up to date, since a two-sided solve adds to a subspace. Accepts NULL. */
void snapshot_recount(snapshot_t *snapshot);

#endif
