/* KSPSolve: the vectors, and the passes. */
#include "solve.h"

static bool watch(void *context, const tricg_progress *progress)
{
    const solve *S = context;
    blocks *B = &S->P->blocks;
    PetscInt iteration = S->earlier + (PetscInt)progress->iterations;
    double estimate = S->per_natural * progress->residual;
    if (!B->failure && progress->iterations > 0) {
        B->failure = record(S->ksp, iteration, estimate, !(estimate > S->trusted));
    }
    return !B->failure && !S->ksp->reason && iteration < S->ksp->max_it;
}

/* One call of libtricg's, and the solution where the user's callbacks look for it. A request with
 * no monitor only measures, and so is kept from the solver. */
static PetscErrorCode run(solve *S, const tricg_request *request)
{
    KSP ksp = S->ksp;
    tricg_error error = {0};
    MatNullSpace null_space;
    PetscFunctionBegin;
    tricg_code code = request->monitor
                          ? tricg_solver_solve(S->P->solver, request, &S->result, &error)
                          : tricg_solve(S->P->system, S->P->workspace, request, &S->result, &error);
    PetscCall(S->P->blocks.failure);
    if (code == TRICG_NOT_FINITE) {
        S->residual = INFINITY;
        PetscFunctionReturn(0);
    }
    TricgCall(S->P, error, code);
    PetscCall(scatter_solution(&S->P->blocks, request->x, S->whole, ksp->vec_sol));
    PetscCall(complete_transposed(&S->P->blocks, S->K, ksp->vec_rhs, ksp->vec_sol));
    PetscCall(
        (ksp->transpose_solve ? MatGetTransposeNullSpace : MatGetNullSpace)(S->K, &null_space));
    PetscCall(null_space ? MatNullSpaceRemove(null_space, ksp->vec_sol) : 0);
    PetscCall(follow_residual(S));
    PetscFunctionReturn(0);
}

/* The tolerances need |f| beforehand. A request that is content with anything only measures, though
 * it turns a guess that is worse than zero into zero. */
static PetscErrorCode measure_start(solve *S)
{
    KSP ksp = S->ksp;
    const blocks *B = &S->P->blocks;
    tricg_request request = S->request;
    double in_rhs;
    double in_residual;
    PetscFunctionBegin;
    PetscCall(measure_dirichlet_rows(B, S->whole, NULL, &in_rhs));
    PetscCall(
        measure_dirichlet_rows(B, S->whole, ksp->guess_zero ? NULL : ksp->vec_sol, &in_residual));
    if (is_unpreconditioned(ksp)) {
        PetscCall(VecNorm(ksp->vec_rhs, NORM_2, &S->rhs_norm));
        S->first_residual = S->rhs_norm;
        PetscCall(ksp->guess_zero ? 0 : residual_two_norm(S, &S->first_residual));
    }
    request.atol = PETSC_MAX_REAL;
    S->residual = in_residual;
    PetscCall(isfinite(in_residual) ? run(S, &request) : 0);
    if (!is_unpreconditioned(ksp)) {
        S->rhs_norm = hypot(S->result.rhs_norm, in_rhs);
        S->first_residual = hypot(S->result.residual, in_residual);
    }
    PetscFunctionReturn(0);
}

static PetscErrorCode iterate(solve *S)
{
    KSP ksp = S->ksp;
    PetscFunctionBegin;
    PetscCall(set_tolerances(S));
    ksp->its = -1;
    PetscCall(record(ksp, 0, S->first_residual, true));

    /* Setting the Dirichlet rows may have raised the guess's 2-norm residual. */
    if (ksp->reason > 0 && S->residual > S->first_residual) {
        ksp->reason = KSP_CONVERGED_ITERATING;
    }
    S->request.monitor = watch;
    S->request.context = S;
    S->P->solves += !ksp->reason;
    while (!ksp->reason && isfinite(S->residual)) {
        double before = S->result.residual;
        S->passes++;
        S->earlier = ksp->its;
        S->request.max_iterations = PetscMax(ksp->max_it - S->earlier, 1);
        PetscCall(run(S, &S->request));
        PetscCall(isfinite(S->residual) ? judge_pass(S, before) : 0);
        S->request.use_guess = true;
    }
    PetscFunctionReturn(0);
}

static PetscErrorCode solve_arrays(solve *S, double *f)
{
    KSP ksp = S->ksp;
    const blocks *B = &S->P->blocks;
    PetscFunctionBegin;
    PetscCall(gather_right_hand_side(B, S->K, ksp->vec_rhs, S->whole, f));
    PetscCall(ksp->guess_zero ? 0 : gather_guess(B, S->K, ksp->vec_sol, S->request.x));
    PetscCall(measure_start(S));
    PetscCall(isfinite(S->residual) ? iterate(S) : 0);
    ksp->reason = isfinite(S->residual) ? ksp->reason : KSP_DIVERGED_NANORINF;
    ksp->rnorm = isfinite(S->residual) ? S->residual : PETSC_INFINITY;
    S->P->last = S->result;
    if (S->result.singular) {
        PetscCall(
            PetscFPrintf(PetscObjectComm((PetscObject)ksp), PETSC_STDERR,
                         "tricgdr: warning: K is singular, so a solution may not be unique; is a "
                         "boundary condition missing?\n"));
    }
    PetscFunctionReturn(0);
}

PetscErrorCode plugin_solve(KSP ksp)
{
    plugin *P = ksp->data;
    solve S = {ksp, P, .result.size = sizeof S.result, .trusted = INFINITY};
    PetscInt m;
    PetscInt n;
    double *f;
    PetscFunctionBegin;
    ksp->its = 0;
    ksp->reason = KSP_CONVERGED_ITERATING;
    PetscCall(dormant_lull(&P->pc, ksp));
    PetscCall(follow_operator(P));
    P->blocks.transposed = ksp->transpose_solve;
    PetscCall(KSPGetOperators(ksp, &S.K, NULL));
    PetscCall(ISGetLocalSize(P->blocks.side[OF_M].rows, &m));
    PetscCall(ISGetLocalSize(P->blocks.side[OF_N].rows, &n));
    PetscCall(create_row_vector(S.K, &S.whole));
    PetscCall(PetscCalloc1(2 * ((size_t)m + n) + 1, &f));
    double *z = f + m + n;
    S.request = (tricg_request){sizeof S.request,
                                f,
                                f + m,
                                z,
                                z + m,
                                .use_guess = !ksp->guess_zero,
                                .criterion = P->settings.criterion};
    PetscErrorCode failure = solve_arrays(&S, f);
    PetscCall(PetscFree(f));
    PetscCall(VecDestroy(&S.whole));
    PetscCall(failure);
    PetscFunctionReturn(0);
}
