/* What a split takes over from the version before. All is copied, so either may be freed first.
 *
 * Blocks are compared by their hashes. A collision would give a poor inverse, but no wrong answer.
 */
#include "base/memory.h"
#include "setup/setup.h"

static bool inherit_root(tcg_split *split, const tcg_split *previous, int block)
{
    const tcg_census *ours = &split->K->census;
    const tcg_census *theirs = &previous->K->census;
    const tcg_root *old = &previous->root[block];
    tcg_root *R = &split->root[block];
    bool same_pattern = ours->pattern[block] == theirs->pattern[block];
    bool same = same_pattern && ours->values[block] == theirs->values[block];
    R->semidefinite = same && old->semidefinite;
    if (!old->order || !same_pattern) {
        return true;
    }
    R->n = old->n;
    R->kept = same && old->L.branches <= split->K->parts;
    R->flops = old->flops;
    R->least = old->least;
    R->singular = R->kept && old->singular;
    return tcg_copy_array(&R->order, old->order, old->n, sizeof *R->order) &&
           (!R->kept || tcg_panels_copy(&R->L, &old->L));
}

bool tcg_inherit_roots(tcg_split *split, const tcg_split *previous)
{
    return inherit_root(split, previous, TCG_OF_M) && inherit_root(split, previous, TCG_OF_N);
}
