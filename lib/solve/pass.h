/* The one pass over K that a verdict needs: the residual, and what the tests measure of it. A batch
 * takes the rows a stretch at a time, so that K comes from memory once. */
#ifndef TCG_PASS_H
#define TCG_PASS_H

#include "matrix/residual.h"
#include "solve/sizes.h"

typedef enum tcg_pass_kind {
    TCG_WHOLE_PASS,
    TCG_GIVEN_RESIDUAL,
    TCG_ONLY_NORMS, /* of that, and the backward error is taken to be one unless it is zero */
} tcg_pass_kind;

typedef struct tcg_pass {
    tcg_pass_kind kind;
    const double *f;
    tcg_doubled x;
    double *r, *raw; /* as in tcg_residual */
    tcg_sizes sizes; /* of z */

    /* The largest |r_i| / (|K| s + |f|)_i, where s stands for the size of each block of z. */
    double backward_error;

    /* Of r: in the gauge's units, in the inverse of its D, and in that of H's diagonal. */
    double scaled, in_D, in_diagonal;
} tcg_pass;

/* scratch is as for tcg_residual, and has at least K's order. */
void tcg_run_passes(const tcg_matrix *K, const tcg_team *team, tcg_pass *const *passes, int count,
                    double *scratch);

#endif
