#include "systems/snapshot.h"

static void clear_snapshot(void *object)
{
    snapshot_t *snapshot = object;
    tricg_subspace_free(snapshot->subspace);
    charge_set(&snapshot->memory, 0);
}

snapshot_t *snapshot_create(tricg_subspace *subspace, charge_t memory)
{
    snapshot_t *made = counted_create(sizeof *made, clear_snapshot);
    if (!made) {
        clear_snapshot(&(snapshot_t){.subspace = subspace, .memory = memory});
        return NULL;
    }
    made->subspace = subspace;
    made->memory = memory;
    made->info.size = sizeof made->info;
    tricg_subspace_describe(subspace, &made->info);
    snapshot_recount(made);
    return made;
}

void snapshot_recount(snapshot_t *snapshot)
{
    if (snapshot) {
        tricg_subspace_info now = {.size = sizeof now};
        tricg_subspace_describe(snapshot->subspace, &now);
        charge_set(&snapshot->memory, now.bytes);
    }
}
