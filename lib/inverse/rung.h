/* One kind of factor of K, as the ladder sees it. */
#ifndef TCG_RUNG_H
#define TCG_RUNG_H

#include "ordering/ordering.h"

/* Of X = diag(rows) K diag(cols), which is scaled by powers of two and has its rows' signs. */
typedef struct tcg_factor {
    const struct tcg_rung *rung;
    const tcg_ordering *ordering;
    const double *rows, *cols;

    /* From `make`: */
    void *own;
    size_t bytes;
    size_t scratch[2]; /* doubles that a solve needs: of one vector, and of more */
    int64_t entries, raised_pivots;
    int64_t positive, negative; /* pivots, if it is symmetric */
    double regularisation;
} tcg_factor;

typedef struct tcg_rung {
    tricg_inverse name;
    bool needs_symmetry;
    bool needs_balance; /* equal row sums, by which to compare pivots; else X is in the gauge's
                           units */
    bool single;        /* precision: it is used only where it does well */

    /* While it is made. Negative if memory ran out. */
    double (*peak_bytes)(const struct tcg_rung *rung, const tcg_ordering *ordering);

    /* TRICG_NOT_FINITE means that X has no such factor. */
    tricg_code (*make)(tcg_factor *F, const tricg_system_options *options, tricg_error *error);

    /* v = inv(K) v, for up to TCG_MAX_LANES vectors. */
    void (*solve)(const tcg_factor *F, const tcg_team *team, int count, double *const *vectors,
                  double *scratch);
    void (*free)(void *own);
} tcg_rung;

#endif
