/* A subspace owns a copy of converged triplets and never changes, with one exception: if it was
 * learnt one-sided, the first two-sided solve adds U, under a lock. */
#ifndef TCG_SUBSPACE_H
#define TCG_SUBSPACE_H

#include "krylov/triplets.h"

#include <pthread.h>
#include <stdatomic.h>

typedef struct tcg_long_side {
    pthread_mutex_t lock;
    tcg_basis U;
    atomic_size_t bytes; /* of U; may be read without the lock */
} tcg_long_side;

struct tricg_subspace {
    const tricg_system *system; /* only ever compared */
    tricg_subspace_info info;
    tcg_basis V;
    tcg_long_side *long_side;
    void *block;
};

/* The arrays of a subspace while they may still be written. */
typedef struct tcg_draft {
    double *sigma, *error;
    tcg_basis U, V;
} tcg_draft;

/* Makes a subspace with room for info.triplets, for the caller to fill. False if memory ran out. */
bool tcg_subspace_draft(tricg_subspace **subspace, tcg_draft *arrays, const tricg_system *system,
                        tricg_subspace_info info, bool with_U);

/* The triplets that a one-sided solve should use. */
tcg_triplets tcg_subspace_one_sided(const tricg_subspace *subspace);

/* All the triplets, with U. False if memory for U ran out. h is scratch, a value per triplet. */
bool tcg_subspace_two_sided(const tcg_operator *op, const tricg_subspace *subspace, double *h,
                            tcg_triplets *S);

#endif
