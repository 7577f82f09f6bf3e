/* A system: the caller's K, and its split, which is set up when it is first wanted.
 *
 * One thread at a time sets the split up, under the lock. Others may read it once `factored` says
 * so, and until then only what was asked for.
 */
#ifndef TCG_SYSTEM_H
#define TCG_SYSTEM_H

#include "split/split.h"

#include <stdatomic.h>

struct tricg_system {
    tcg_matrix *K; /* the first system's, if the split borrows */
    tricg_system_options options;
    tcg_split split;
    size_t unfactored_bytes; /* of the split */
    pthread_mutex_t lock;
    atomic_bool factored;
};

/* NULL unless M and N are factored. */
static inline const tcg_split *tcg_split_of(const tricg_system *system)
{
    return atomic_load(&system->factored) ? &system->split : NULL;
}

/* These bracket every way of making a system. The end frees it unless `code` is TRICG_OK. */
tricg_code tcg_system_begin(tricg_system **system, const tricg_system_options *options,
                            tricg_error *error);
tricg_code tcg_system_end(tricg_system **system, tricg_code code);

/* As tricg_system_factor, under those limits. `order` may be NULL, or is one for the base block. */
tricg_code tcg_system_factor(tricg_system *system, const tricg_system_options *options,
                             const int32_t *order, tricg_error *error);

/* The system under a faster weight, as tcg_reweigh finds it; or NULL. */
tricg_system *tcg_system_reweigh(const tricg_system *system, const tricg_system_options *options,
                                 tricg_weight known, double *steps);

size_t tcg_system_bytes(const tricg_system *system);

/* Require a system; one with matrices; and one that is factored and can be iterated on. */
tricg_code tcg_system_check(const tricg_system *system, tricg_error *error);
tricg_code tcg_system_check_matrices(const tricg_system *system, tricg_error *error);
tricg_code tcg_system_check_iteration(const tricg_system *system, bool two_sided,
                                      tricg_error *error);

#endif
