/* A factor of K itself: P K P' = L diag(sign) L'. Immutable once factored. */
#ifndef TCG_DIRECT_H
#define TCG_DIRECT_H

#include "system/system.h"

struct tricg_direct {
    const tricg_system *system;
    uint64_t pattern; /* a hash of K's */
    tricg_direct_info info;
    bool dissected;            /* nested dissection has been tried */
    bool extended;             /* the order comes from one of the long side's block */
    tcg_supernodes supernodes; /* empty until K has been ordered */
    tcg_root root;
    int8_t *sign;
};

double tcg_triangle_entries(const tricg_system *system);
tricg_direct_info tcg_guess_factor(const tricg_system *system); /* its entries and flops */

/* The size of the graph that nested dissection would take, or 0 if those flops do not repay it. */
double tcg_entries_to_dissect(const tricg_system *system, bool extended, double flops);

/* The steps of tricg_direct_create, for a caller that weighs the price of each. */
tricg_code tcg_direct_begin(tricg_direct **direct, const tricg_system *system,
                            const tricg_direct *like, tricg_error *error);
tricg_code tcg_direct_order(tricg_direct *direct, bool by_dissection,
                            const tricg_system_options *options, tricg_error *error);
bool tcg_direct_is_ordered(const tricg_direct *direct); /* as well as is worthwhile */

/* An order of K from that of the long side's factor, whose distinct rows are taken in turn or in
 * that `sequence`. None is `found` that is sure to exceed `most`. False if memory ran out. */
bool tcg_may_extend(const tricg_system *system);
bool tcg_extend_order(const tricg_system *system, const tcg_csr *K, const int32_t *sequence,
                      tricg_direct_info most, int32_t *order, bool *found);

/* `later` gets that order with the semidefinite block's rows moved back. False if memory ran out.
 */
bool tcg_postpone_weak_rows(const tricg_system *system, const tcg_csr *K, const int32_t *order,
                            int32_t *later);

/* K with its rows unsorted. False if memory ran out. */
bool tcg_assemble(tcg_csr *K, const tricg_system *system);

/* The values of scratch that a solve needs for each lane. */
static inline size_t tcg_direct_scratch(const tricg_direct *direct)
{
    return (size_t)direct->root.n + tcg_panels_slack(&direct->root.L);
}

/* v = inv(K) v, for up to TCG_MAX_LANES vectors. */
void tcg_direct_solve(const tricg_direct *direct, const tcg_team *team, int count,
                      double *const *vectors, double *scratch);

#endif
