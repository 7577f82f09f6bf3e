/* A system: the caller's matrices, which judge every answer, and their whitened form, which the
 * methods iterate on. Immutable once factored.
 *
 * With M = R_M R_M' and N = R_N R_N', the whitened block is inv(R_M) A inv(R_N'). If m < n the
 * system is also turned, so that the methods always find y on the shorter side:
 *
 *     [I A'; A -I] [y; -x] = [-c; b].
 */
#ifndef TCG_SYSTEM_H
#define TCG_SYSTEM_H

#include "factor/root.h"

struct tricg_system {
    tcg_csr A, M, N;    /* M and N hold nothing where they are the identity */
    int m_base, n_base; /* how the caller counts their rows, for messages */
    tricg_system_options options;

    bool factored, turned;
    int parts; /* the most that one operation is split into */
    const tcg_kernels *kernels;
    tcg_root long_root, short_root;
    tcg_csr B, Bt; /* A or A', with orderings and scalings folded in, and its transpose */
};

/* The bytes that a product with the whitened block and one with its transpose must read. */
double tcg_system_step_bytes(const tricg_system *system);

/* Requires a system that has been factored. */
tricg_code tcg_system_check(const tricg_system *system, tricg_error *error);

#endif
