/* One KSPSolve. It is made of passes, each a call of libtricg's that ends on a recomputed residual.
 * A reason is only ever given for such a residual. */
#ifndef TRICG_PETSC_SOLVE_H
#define TRICG_PETSC_SOLVE_H

#include "plugin.h"

#include <petsc/private/kspimpl.h>

typedef struct solve {
    KSP ksp;
    plugin *P;
    Mat K;
    Vec whole; /* the solution, whose Dirichlet rows are known from the start */
    tricg_request request;
    tricg_result result; /* its norms are natural, and leave out the Dirichlet rows */

    /* In the norm that the KSP reports: */
    double rhs_norm, first_residual, residual;
    double per_natural; /* turns an estimate into that norm */
    double trusted;     /* an estimate above this has been belied */

    int passes;
    PetscInt earlier;  /* iterations of the passes before this one */
    bool fields_right; /* some pass has met libtricg's tests */
} solve;

/* ---- Norms ---- */

/* The KSP reports the 2-norm, and not the natural one. */
static inline bool is_unpreconditioned(KSP ksp)
{
    return ksp->normtype == KSP_NORM_UNPRECONDITIONED;
}

/* Of f - K z, for the z in the KSP's solution. */
PetscErrorCode residual_two_norm(const solve *S, double *norm);

/* Sets S->residual after a call of libtricg's. */
PetscErrorCode follow_residual(solve *S);

/* Sets the KSP's tolerance, and under the default test the request's. */
PetscErrorCode set_tolerances(solve *S);

/* ---- Verdicts ---- */

static inline bool has_users_test(KSP ksp)
{
    return ksp->converged && ksp->converged != KSPConvergedDefault;
}

/* Shows an iteration to the monitors, once, and to the user's test if `ask`. */
PetscErrorCode record(KSP ksp, PetscInt iteration, double residual, bool ask);

/* Leaves no reason only if another pass has hope. `before` is the natural residual that this one
 * started from. */
PetscErrorCode judge_pass(solve *S, double before);

#endif
