/* A factor of K itself: P K P' = L diag(sign) L'. Immutable once factored. */
#ifndef TCG_DIRECT_H
#define TCG_DIRECT_H

#include "system/system.h"

struct tricg_direct {
    const tricg_system *system;
    uint64_t pattern; /* a hash of K's */
    tricg_direct_info info;
    tcg_root root;
    int8_t *sign;
};

/* The values of scratch that a solve needs. */
static inline size_t tcg_direct_scratch(const tricg_direct *direct)
{
    return (size_t)direct->root.n + tcg_panels_slack(&direct->root.L);
}

/* K's lower triangle, regularised. False if memory ran out. */
bool tcg_assemble_lower(tcg_csr *K, const tricg_system *system, double regularisation);

/* z += inv(K) r */
void tcg_direct_add_solution(const tricg_direct *direct, const tcg_team *team, const double *r,
                             double *scratch, double *z);

#endif
