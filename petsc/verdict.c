/* The reason that a solve ends with.
 *
 * Under PETSc's default test, libtricg's own tests decide, and with them the 2-norm if the KSP asks
 * for that. A user's test decides alone. It is asked at each step, of an estimate, and whatever it
 * says then only ends the pass: it is asked again, of the recomputed residual.
 */
#include "solve.h"

PetscErrorCode record(KSP ksp, PetscInt iteration, double residual, bool ask)
{
    PetscFunctionBegin;
    ksp->rnorm = residual;
    if (iteration > ksp->its) {
        ksp->its = iteration;
        PetscCall(KSPLogResidualHistory(ksp, residual));
        PetscCall(KSPMonitor(ksp, iteration, residual));
    }
    if (ask && has_users_test(ksp)) {
        PetscCall(ksp->converged(ksp, iteration, residual, &ksp->reason, ksp->cnvP));
    }
    PetscFunctionReturn(0);
}

static KSPConvergedReason default_verdict(const solve *S)
{
    KSP ksp = S->ksp;
    bool absolute = S->residual < ksp->abstol;
    bool passed = is_unpreconditioned(ksp)
                      ? absolute || (S->fields_right && S->residual <= ksp->ttol)
                      : S->fields_right;
    return !passed ? KSP_CONVERGED_ITERATING : absolute ? KSP_CONVERGED_ATOL : KSP_CONVERGED_RTOL;
}

/* The program wants some iterations done, whatever they achieve. */
static bool limit_will_do(KSP ksp)
{
    const KSPConvergedDefaultCtx *test = has_users_test(ksp) ? NULL : ksp->cnvP;
    return ksp->converged == KSPConvergedSkip || (test && test->convmaxits);
}

/* No test has passed. */
static KSPConvergedReason reason_to_stop(const solve *S, bool may_go_on)
{
    KSP ksp = S->ksp;
    bool spent = ksp->its >= ksp->max_it;
    if (S->result.status == TRICG_INCONSISTENT) {
        return KSP_DIVERGED_NULL;
    }
    if (may_go_on && !spent) {
        return KSP_CONVERGED_ITERATING;
    }
    return limit_will_do(ksp) ? KSP_CONVERGED_ITS
           : S->residual == 0 ? KSP_CONVERGED_ATOL
           : spent            ? KSP_DIVERGED_ITS
                              : KSP_DIVERGED_BREAKDOWN;
}

PetscErrorCode judge_pass(solve *S, double before)
{
    KSP ksp = S->ksp;
    const tricg_result *result = &S->result;
    PetscFunctionBegin;
    bool interrupted = ksp->reason != KSP_CONVERGED_ITERATING;
    bool converged = result->status == TRICG_CONVERGED;
    S->fields_right = S->fields_right || converged;
    ksp->reason = has_users_test(ksp) ? KSP_CONVERGED_ITERATING : default_verdict(S);
    PetscCall(record(ksp, S->earlier + (PetscInt)result->iterations, S->residual, true));
    if (ksp->reason) {
        PetscFunctionReturn(0);
    }

    /* An interrupted pass may have stopped before its best iterate got better. Either way the next
     * has a lower target, and the iterations bound their number. */
    bool short_of_two_norm = converged && !has_users_test(ksp) && result->rhs_norm > 0 &&
                             result->residual > 0 && (S->passes == 1 || result->residual < before);
    bool moved = S->passes == 1 || result->iterations > 0;
    ksp->reason = reason_to_stop(S, moved && (interrupted || short_of_two_norm));
    S->trusted = interrupted ? 0.5 * S->residual : S->trusted;
    if (short_of_two_norm) {
        S->request.rtol = 0.5 * (ksp->ttol / S->residual) * (result->residual / result->rhs_norm);
    }
    PetscFunctionReturn(0);
}
