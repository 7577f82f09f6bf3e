/* Starts from earlier solutions (Fischer's projection), whatever inverse made them.
 *
 * The columns of Z are the last `window` solutions, less what is prescribed in them, and
 *
 *     diag(weight) K Z = Q R,
 *
 * with Q orthonormal and the gauge's weights. So Z inv(R) Q' diag(weight) r is their combination of
 * least residual. Givens rotations of R forget the oldest solution and keep the others exactly.
 *
 * Beside an iteration the history costs nothing, but beside one sweep it does. So with a factor it
 * keeps as few solutions as will do: one more after a solve that took a second sweep, and one fewer
 * after a guess that was useless, or a run of solves that took only one.
 */
#ifndef TCG_HISTORY_H
#define TCG_HISTORY_H

#include "krylov/basis.h"
#include "matrix/matrix.h"

struct tricg_history {
    const tcg_matrix *K;
    int window, count;
    int kept;           /* the most that are, at present */
    int streak, enough; /* solves in a row with one sweep, and how many make a run */
    bool spanned;       /* the last residual */
    double *solution[TRICG_HISTORY_MAX + 1]; /* the columns of Z, from the oldest */
    tcg_basis Z, Q; /* window + 1 columns, as the oldest leaves after the newest has come */
    double *R;      /* window + 1 rows and columns */
    double *h;      /* scratch */
    void *block;
    size_t bytes;
};

/* A solve adds the difference of two iterates: its start, and its solution. That took so many
 * `sweeps`, or it iterated. */
enum { TCG_DEAR = -1 };
void tcg_history_open(tricg_history *history, const double *z, const double *r);
void tcg_history_close(const tcg_team *team, tricg_history *history, const double *z,
                       const double *r, int sweeps);

/* In between: whether a combination would take most of the residual r. NULL is that of the start.
 */
bool tcg_history_spans(const tcg_team *team, tricg_history *history, const double *r,
                       double *scratch);

/* Norms, in the gauge's units, of the residual that is left and of the error in that. */
typedef struct tcg_guess {
    double left, rounding;
} tcg_guess;

/* If so: z = start + that combination, and r becomes its residual. z may be the start. */
tcg_guess tcg_history_guess(const tcg_team *team, tricg_history *history, const double *start,
                            double *z, double *r);

#endif
