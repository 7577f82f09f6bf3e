/* One-sided D-TriCG: deflated CG on S y = g, for up to TCG_MAX_LANES problems in step.
 *
 * The iterates are smoothed to least residual (Schoenauer and Weiss). That costs one more vector,
 * ends a little sooner, and makes the latest iterate the best one whenever the solve is cut short.
 */
#ifndef TCG_CG_H
#define TCG_CG_H

#include "krylov/control.h"
#include "krylov/drift.h"
#include "krylov/schur.h"

typedef struct tcg_cg {
    tcg_schur problem; /* its g serves as CG's residual r */
    tcg_control *control;
    double target;

    double *d, *s;    /* the direction, and G d */
    double *y, *lag;  /* the smoothed iterate, and CG's own less that */
    double rr, dd;    /* r'r and d'd */
    double step;      /* the length of the last one, r'r / d'S d */
    double stiffest;  /* the largest d'S d / d'd so far */
    double smoothed;  /* the squared residual of y */
    double *galerkin; /* y's coefficients on V, added at the end */
    double *h;        /* scratch, two values for each triplet and one more */
    int *due;         /* scratch, for each triplet */
    tcg_drift drift;
    bool done;
} tcg_cg;

/* Lays out everything but `problem`, `control` and `target`, which the caller sets. */
tcg_cg tcg_cg_take(tcg_arena *arena, const tcg_operator *op, int triplets);

/* The Galerkin start, on a problem that has been begun. */
void tcg_cg_start(const tcg_operator *op, const tcg_triplets *S, tcg_cg *cg);

/* Gives a lane that has reached its target a lower one. */
void tcg_cg_aim(tcg_cg *cg, double target);

/* Advances all the lanes until at least one is done: converged, stopped, or no longer finite. */
void tcg_cg_run(const tcg_operator *op, const tcg_triplets *S, tcg_cg *const *lanes, int count);

/* One step of that. A lane that breaks down, as on a null vector, is left with an infinite dd. */
void tcg_cg_step(const tcg_operator *op, const tcg_triplets *S, tcg_cg *const *lanes, int count);

/* The solution z that a lane has reached, from which it can still go on. */
void tcg_cg_solution(const tcg_operator *op, const tcg_triplets *S, tcg_cg *cg, double *z);

#endif
