/* A subspace owns a copy of converged triplets and never changes, with one exception: if it was
 * learnt one-sided, the first two-sided solve adds U, under a lock. */
#ifndef TCG_SUBSPACE_H
#define TCG_SUBSPACE_H

#include "krylov/triplets.h"

#include <pthread.h>

typedef struct tcg_long_side {
    pthread_mutex_t lock;
    tcg_basis U;
} tcg_long_side;

struct tricg_subspace {
    const tricg_system *system; /* only ever compared */
    tricg_subspace_info info;
    tcg_basis V;
    tcg_long_side *long_side;
    void *block;
};

/* The triplets that a one-sided solve should use. */
tcg_triplets tcg_subspace_one_sided(const tricg_subspace *subspace);

/* All the triplets, with U. False if memory for U ran out. h is scratch, a value per triplet. */
bool tcg_subspace_two_sided(const tcg_operator *op, const tricg_subspace *subspace, double *h,
                            tcg_triplets *S);

#endif
