/* P K P' = L diag(sign) L' by the multifrontal method, with no pivoting: a quasi-definite K has
 * such a factor in every order (Vanderbei).
 *
 * A supernode's front is its own columns, which go straight into panels, and an update to the rest,
 * which waits for its parent on a stack. There are two stacks, for odd and even depths, so a parent
 * never has to move over its children. Each branch of the tree has its own, and runs on one thread.
 * All threads share each front of the trunk.
 */
#ifndef TCG_FRONTS_H
#define TCG_FRONTS_H

#include "layout/panels.h"
#include "ldl/dense.h"
#include "sparse/csr.h"

/* The bytes that factoring needs besides L. Negative if memory ran out. */
double tcg_fronts_bytes(const tcg_supernodes *S, int parts);

/* K has both triangles. Of the options, it uses `proceed` and the pool. */
tricg_code tcg_fronts_factor(const tcg_supernodes *S, const tcg_csr *K, int parts,
                             const tricg_system_options *options, const int32_t *order,
                             tcg_panels *L, tcg_pivots pivots, tricg_error *error);

#endif
