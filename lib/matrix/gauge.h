/* How large each row and each unknown of K is, in terms that neither units nor a penalty distort.
 *
 * D = root^2 is the diagonal of M, and of N + A' inv(diag M) A. M stands here for the `base` block,
 * the one with more unknowns: only that can be eliminated without swamping the other. A penalty
 * makes D as large as it likes, so unit^2 is D cut down to a multiple of what the row is coupled
 * to. Then unit z is free of units, and so is (unit / D) r.
 */
#ifndef TCG_GAUGE_H
#define TCG_GAUGE_H

#include "kernels/rows.h"
#include "tricg.h"

#include <pthread.h>

/* Over one block of a row of K, but for prescribed columns: the sum of |K_ij|, and of |K_ij| /
 * unit_j. */
typedef struct tcg_row_sums {
    double *plain, *scaled;
} tcg_row_sums;

typedef struct tcg_gauge {
    int base;
    double *root;
    double *unit;      /* zero for a fixed row */
    double *weight;    /* unit / D */
    double *root_of_H; /* of the diagonal; `root` in a block that has a zero on it */
    tcg_row_sums own, cross;
    int64_t penalties;

    /* The prescribed rows, and then any others that have an entry in a prescribed column. */
    int32_t *listed;
    int prescribed, bordering;
    double *diagonal; /* of each of the first, if K has entries */
    bool rounds;      /* solving some of those does: it has a penalty, or is not a power of two */

    /* For each block: */
    bool coupled[2];      /* whether it has any row that is more than its diagonal */
    double least_root[2]; /* of those rows */
    double least_share[2],
        most_share[2];     /* of D that the diagonal has; the most, but for penalties */
    double least_value[2]; /* of products: the least eigenvalue against D, or 0 if semidefinite */
    int multipliers;       /* the block that is zero, or else the one that is not the base */
    size_t bytes;

    /* Products are first called by a solve, so theirs is measured then, once. */
    pthread_mutex_t lock;
    bool measured;
} tcg_gauge;

/* Whether a row is as good as solved by its diagonal: it is fixed, or has a penalty. */
static inline bool tcg_is_prescribed(const tcg_gauge *G, int i)
{
    return G->unit[i] < TCG_PRESCRIBED_SHARE * G->root[i];
}

/* NULL if memory ran out. Its matrix frees it. */
tcg_gauge *tcg_gauge_create(int order, int base);

#endif
