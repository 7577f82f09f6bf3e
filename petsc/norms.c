/* Between the norm that the KSP reports and the natural one, in which libtricg works. */
#include "solve.h"

PetscErrorCode residual_two_norm(const solve *S, double *norm)
{
    KSP ksp = S->ksp;
    Vec r;
    PetscFunctionBegin;
    PetscCall(VecDuplicate(ksp->vec_rhs, &r));
    PetscCall((ksp->transpose_solve ? MatMultTranspose : MatMult)(S->K, ksp->vec_sol, r));
    PetscCall(VecAYPX(r, -1, ksp->vec_rhs));
    PetscCall(VecNorm(r, NORM_2, norm));
    PetscCall(VecDestroy(&r));
    PetscFunctionReturn(0);
}

PetscErrorCode follow_residual(solve *S)
{
    PetscFunctionBegin;
    S->residual = S->result.residual;
    PetscCall(is_unpreconditioned(S->ksp) ? residual_two_norm(S, &S->residual) : 0);
    S->per_natural = S->result.residual > 0 ? S->residual / S->result.residual : 1;
    PetscFunctionReturn(0);
}

/* A user's test may call KSPConvergedDefault, which takes the norm of f from the PC if there is a
 * guess. It must find the one that goes with our residuals. */
static PetscErrorCode lend_rhs_norm(const solve *S)
{
    PetscReal two_norm;
    PetscFunctionBegin;
    PetscCall(VecNorm(S->ksp->vec_rhs, NORM_2, &two_norm));
    double ratio = two_norm > 0 ? S->rhs_norm / two_norm : 1;
    PetscCall(
        dormant_set_scale(&S->P->pc, S->ksp->normtype == KSP_NORM_NATURAL ? ratio * ratio : ratio));
    PetscFunctionReturn(0);
}

/* PETSc's target is the larger of its two tolerances, and libtricg's their sum. An absolute one in
 * the 2-norm means nothing to libtricg, and becomes a relative one. */
PetscErrorCode set_tolerances(solve *S)
{
    KSP ksp = S->ksp;
    const KSPConvergedDefaultCtx *test = has_users_test(ksp) ? NULL : ksp->cnvP;
    PetscFunctionBegin;
    ksp->rnorm0 = test && test->initialrtol      ? S->first_residual
                  : test && test->mininitialrtol ? fmin(S->first_residual, S->rhs_norm)
                                                 : S->rhs_norm;
    ksp->ttol = PetscMax(ksp->rtol * ksp->rnorm0, ksp->abstol);
    if (has_users_test(ksp)) {
        PetscCall(ksp->guess_zero ? 0 : lend_rhs_norm(S));
    } else if (S->rhs_norm > 0) {
        S->request.atol = is_unpreconditioned(ksp) ? 0 : ksp->abstol;
        S->request.rtol = (ksp->ttol - S->request.atol) / S->rhs_norm;
    }
    PetscFunctionReturn(0);
}
