/* P K P' = L diag(sign) L' by the multifrontal method, with no pivoting: a quasi-definite K has
 * such a factor in every order (Vanderbei).
 *
 * A supernode's front is its own columns, which go straight into L, and an update to the rest,
 * which waits for its parent on a stack. There are two stacks, for odd and even depths, so a parent
 * never has to move over its children. Each branch of the tree has its own, and runs on one thread.
 * All threads share each front of the trunk.
 */
#ifndef TCG_FRONTS_H
#define TCG_FRONTS_H

#include "kernels/ldl.h"

/* The bytes that factoring needs besides L. Negative if memory ran out. */
double tcg_fronts_bytes(const tcg_ldl_kernels *kernels, const tcg_supernodes *S, int parts);

/* X has both triangles. Of the options, it uses `proceed` and the pool. It counts the pivots that
 * were `raised`. */
tricg_code tcg_fronts_factor(const tcg_ldl_kernels *kernels, const tcg_scaled *X, int parts,
                             const tricg_system_options *options, const tcg_columns *L,
                             int64_t *raised, tricg_error *error);

#endif
