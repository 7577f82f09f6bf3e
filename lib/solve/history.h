/* Starts from earlier solutions (Fischer's projection), on the one-sided problem S y = g.
 *
 * The columns of Y span the last `window` solutions and are orthonormal in the inner product of
 * S = N + A'A. So y = Y Y'g is their combination of least error in the norm that CG minimises, and
 * only the shorter side is stored. Column j of the triangular R holds solution j in that basis:
 * Givens rotations of it forget the oldest solution and keep the others exactly.
 */
#ifndef TCG_HISTORY_H
#define TCG_HISTORY_H

#include "krylov/basis.h"

struct tricg_history {
    const tricg_system *system;
    int window, count;
    tcg_basis Y; /* window + 1 columns, as the oldest leaves after the newest has come */
    double *R;   /* window + 1 rows and columns */
    double *h;   /* scratch */
    void *block;
    size_t bytes;
};

/* Null vectors that the system does not know would grow from one start to the next. */
bool tcg_keeps_history(const tricg_system *system);

/* y = Y Y'g */
void tcg_history_start(const tcg_operator *op, tricg_history *history, const double *g, double *y);

/* Adds the solution y, overwriting it and the scratch s. `started` says that the last call of
 * tcg_history_start was for the problem that y solves. */
void tcg_history_add(const tcg_operator *op, tricg_history *history, bool started, double *y,
                     double *s);

#endif
