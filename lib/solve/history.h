/* Starts from earlier solutions (Fischer's projection), whatever inverse made them.
 *
 * The columns of Z are the last `window` solutions, less what is prescribed in them, and
 *
 *     diag(weight) K Z = Q R,
 *
 * with Q orthonormal and the gauge's weights. So Z inv(R) Q' diag(weight) r is their combination of
 * least residual. Givens rotations of R forget the oldest solution and keep the others exactly.
 */
#ifndef TCG_HISTORY_H
#define TCG_HISTORY_H

#include "krylov/basis.h"
#include "matrix/matrix.h"

struct tricg_history {
    const tcg_matrix *K;
    int window, count;
    int oldest;     /* column of Z, which is a ring */
    tcg_basis Z, Q; /* window + 1 columns, as the oldest leaves after the newest has come */
    double *R;      /* window + 1 rows and columns */
    double *h;      /* scratch */
    void *block;
    size_t bytes;
};

/* z += the combination for the residual r. False, with z unchanged, if that would gain little. */
bool tcg_history_guess(const tcg_team *team, tricg_history *history, const double *r, double *z,
                       double *scratch);

/* A solve adds the difference of two iterates: its start, and its solution. */
void tcg_history_open(tricg_history *history, const double *z, const double *r);
void tcg_history_close(const tcg_team *team, tricg_history *history, const double *z,
                       const double *r);

#endif
