/* An approximate inverse of K, as the loop sees it during one call.
 *
 * It may take any liberty with K, since the loop answers to K alone. It knows nothing of histories,
 * verdicts or other inverses. Each right-hand side of a batch has a lane, which goes round:
 *
 *     estimate    vector holds a residual r. How large can the error be?
 *     begin       if that is too large, start on d = inverse(r)
 *     advance     with the other lanes, until it is done
 *     deliver     vector gets d
 */
#ifndef TCG_INVERSE_H
#define TCG_INVERSE_H

#include "base/memory.h"
#include "krylov/control.h"
#include "matrix/null.h"

/* An iteration that has reduced its residual this far counts as a solve. */
#define TCG_THOROUGH 1e-8

typedef struct tcg_lane {
    const tricg_request *request;
    tcg_control *control;
    double *vector;
    void *own; /* the inverse's */

    double size; /* for `estimate`: of r, in the inverse of the gauge's D */

    /* For `begin`: */
    double reduction; /* of the residual, that is likely to be enough */
    int failures;     /* corrections in a row that have gained nothing */
    bool measuring;   /* it should be thorough */
    bool refining;    /* the loop can win back what rounding takes from this one */

    bool done;

    /* From `deliver`: */
    bool thorough;  /* d is most of the error that z had, and so measures it */
    bool cut_short; /* by design, so it is no failure if d gains nothing */
} tcg_lane;

typedef struct tcg_estimate {
    double norm;     /* of r in the inverse of H, if that comes for free; otherwise negative */
    double bound[2]; /* on the error of each block, in the norm of the gauge's D; may be infinite */
} tcg_estimate;

typedef struct tcg_inverse {
    const struct tcg_inverse_kind *kind;
    const tcg_matrix *K;
    const struct tcg_whitened *W; /* NULL unless M and N are factored */
    tcg_team team;

    /* From `open`: */
    tricg_inverse name;
    const char *method;
    tricg_weight weight;
    const tcg_null *null; /* which the loop keeps out of r and d */
    bool trusted;         /* its bounds and corrections can be believed */
    bool fixed_cost;      /* of a correction, whatever is asked of it; it needs no `estimate` */
    bool probed;          /* its corrections are known to reach every direction */
    void *own;
} tcg_inverse;

typedef struct tcg_inverse_kind {
    /* Describes the inverse that the lanes' requests ask for, and lays out its scratch. It runs
     * twice, as any layout does. */
    void (*open)(tcg_inverse *inverse, tcg_arena *arena, tcg_lane *const *lanes, int count);

    tcg_estimate (*estimate)(const tcg_inverse *inverse, tcg_lane *lane);
    void (*begin)(const tcg_inverse *inverse, tcg_lane *lane);

    /* Returns once at least one of the lanes is done. */
    void (*advance)(const tcg_inverse *inverse, tcg_lane *const *lanes, int count);
    void (*deliver)(const tcg_inverse *inverse, tcg_lane *lane);
} tcg_inverse_kind;

#endif
