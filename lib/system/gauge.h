/* How large each row and each unknown of K is, in terms that neither units nor a penalty distort.
 * The tests for convergence are measured by it. Arrays are in the order of (x, y).
 *
 * D = root^2 is the diagonal of M, and of N + A' inv(diag M) A. M stands here for the `base` block,
 * the one with more unknowns: only that can be eliminated without swamping the other. A penalty
 * makes D as large as it likes, so unit^2 is D cut down to a multiple of what the row is coupled
 * to. Then unit z is free of units, and so is (unit / D) r.
 */
#ifndef TCG_GAUGE_H
#define TCG_GAUGE_H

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
    double *unit; /* zero for a Dirichlet row */
    tcg_row_sums own, cross;
    bool coupled[2]; /* whether M, or N, has any row that is more than its diagonal */
    double share[2]; /* of D, the most that its own diagonal has in such a row, unless a penalty */
    bool zero[2];    /* whether it has nothing in them at all */
    int64_t penalties;
    size_t bytes;

    /* Products are first called by a solve, so theirs is measured then, once. */
    pthread_mutex_t lock;
    bool measured;
} tcg_gauge;

#define TCG_PENALTY_UNIT 0.1

/* Whether a row is as good as solved by its diagonal. */
static inline bool tcg_is_penalty(const tcg_gauge *G, int i)
{
    return G->unit[i] > 0 && G->unit[i] < TCG_PENALTY_UNIT * G->root[i];
}

/* By a penalty or a Dirichlet row. */
static inline bool tcg_is_prescribed(const tcg_gauge *G, int i)
{
    return G->unit[i] < TCG_PENALTY_UNIT * G->root[i];
}

/* NULL if memory ran out. */
tcg_gauge *tcg_gauge_create(int order);
void tcg_gauge_free(tcg_gauge *G);

/* Fills in the system's, unless that has been done. scratch has 4 (m + n) values. */
void tcg_gauge_measure(const tricg_system *system, double *scratch);

#endif
