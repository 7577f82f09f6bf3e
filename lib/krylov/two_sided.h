/* TriCG (Montoison and Orban), and with triplets D-TriCG (Du and Fan), in their two-sided form. */
#ifndef TCG_TWO_SIDED_H
#define TCG_TWO_SIDED_H

#include "krylov/control.h"
#include "krylov/triplets.h"

/* Vectors of m + n values, but for h, one after the other. */
typedef struct tcg_tricg_work {
    double *w[2]; /* with the residual's own array, three pairs (u, v) in turn */
    double *g1, *g2, *best;
    double *h;
} tcg_tricg_work;

tcg_tricg_work tcg_tricg_take(tcg_arena *arena, const tcg_operator *op, int triplets);

/* Solves K z = r until the estimated residual is at most `target`, overwriting r. If control stops
 * it, z is the best iterate. Returns false if the rest is for the one-sided form: a beta or gamma
 * vanished, or the singular values span more than these recurrences can. */
bool tcg_tricg(const tcg_operator *op, const tcg_triplets *S, double *r, double target,
               tcg_control *control, const tcg_tricg_work *work, double *z);

#endif
