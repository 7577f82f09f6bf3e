/* KSPSolve, its monitors and its reasons.
 *
 * Under PETSc's default test, libtricg's own tests decide. A user's test decides alone: it is asked
 * at each step, of an estimate, and what it accepts it is asked again, of the recomputed residual.
 */
#include "plugin.h"

#include <petsc/private/kspimpl.h>

typedef struct solve {
    KSP ksp;
    plugin *P;
    Mat K;
    Vec whole;            /* the solution, whose Dirichlet rows are known from the start */
    double prescribed[2]; /* the norm that those have in f, and in the first residual */
    tricg_request request;
    tricg_result result;
    PetscInt earlier; /* iterations of the passes before this one */
    double trusted;   /* an estimate above this has been belied */
} solve;

static bool has_users_test(KSP ksp)
{
    return ksp->converged && ksp->converged != KSPConvergedDefault;
}

/* Monitors see each iteration once. */
static PetscErrorCode record(KSP ksp, PetscInt iteration, double residual, bool ask)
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

static bool watch(void *context, const tricg_progress *progress)
{
    const solve *S = context;
    blocks *B = &S->P->blocks;
    PetscInt iteration = S->earlier + (PetscInt)progress->iterations;
    if (!B->failure && progress->iterations > 0) {
        B->failure =
            record(S->ksp, iteration, progress->residual, !(progress->residual > S->trusted));
    }
    return !B->failure && !S->ksp->reason && iteration < S->ksp->max_it;
}

/* One call of libtricg's, and the solution where the user's callbacks look for it. A request with
 * no monitor only measures, and so is kept from the solver. */
static PetscErrorCode run(solve *S, const tricg_request *request)
{
    tricg_error error = {0};
    MatNullSpace null_space;
    PetscFunctionBegin;
    tricg_code code = request->monitor
                          ? tricg_solver_solve(S->P->solver, request, &S->result, &error)
                          : tricg_solve(S->P->system, S->P->workspace, request, &S->result, &error);
    PetscCall(S->P->blocks.failure);
    if (code == TRICG_NOT_FINITE) {
        S->ksp->reason = KSP_DIVERGED_NANORINF;
        PetscFunctionReturn(0);
    }
    TricgCall(S->P, error, code);
    PetscCall(scatter_solution(&S->P->blocks, request->x, S->whole, S->ksp->vec_sol));
    PetscCall(MatGetNullSpace(S->K, &null_space));
    PetscCall(null_space ? MatNullSpaceRemove(null_space, S->ksp->vec_sol) : 0);
    PetscFunctionReturn(0);
}

/* PETSc's target is the larger of its two tolerances, which needs |f| beforehand. A request that is
 * content with anything only measures, though it turns a guess that is worse than zero into zero.
 */
static PetscErrorCode measure(solve *S)
{
    KSP ksp = S->ksp;
    tricg_request request = S->request;
    PetscFunctionBegin;
    request.atol = PETSC_MAX_REAL;
    PetscCall(run(S, &request));
    if (ksp->reason) {
        PetscFunctionReturn(0);
    }
    bool of_guess = ksp->converged == KSPConvergedDefault && ksp->cnvP &&
                    ((KSPConvergedDefaultCtx *)ksp->cnvP)->initialrtol;
    double f_norm = hypot(S->result.rhs_norm, S->prescribed[0]);
    double residual = hypot(S->result.residual, S->prescribed[1]);
    ksp->rnorm0 = of_guess ? residual : f_norm;
    ksp->ttol = PetscMax(ksp->rtol * ksp->rnorm0, ksp->abstol);
    if (!has_users_test(ksp) && f_norm > 0) {
        S->request.atol = ksp->abstol;
        S->request.rtol = (ksp->ttol - ksp->abstol) / f_norm;
    }
    ksp->its = -1;
    PetscCall(record(ksp, 0, residual, true));
    PetscFunctionReturn(0);
}

static KSPConvergedReason reason_for(KSP ksp, const tricg_result *result)
{
    switch (result->status) {
    case TRICG_CONVERGED:
        return result->residual < ksp->abstol ? KSP_CONVERGED_ATOL : KSP_CONVERGED_RTOL;
    case TRICG_INCONSISTENT:
        return KSP_DIVERGED_NULL;
    case TRICG_STAGNATED:
        return ksp->converged == KSPConvergedSkip ? KSP_CONVERGED_ITS : KSP_DIVERGED_BREAKDOWN;
    default:
        return KSP_DIVERGED_ITS;
    }
}

/* Leaves no reason only if the user's test has taken its verdict back, and there is hope. */
static PetscErrorCode make_pass(solve *S)
{
    KSP ksp = S->ksp;
    double before = S->result.residual;
    PetscFunctionBegin;
    S->request.max_iterations = PetscMax(ksp->max_it - S->earlier, 1);
    PetscCall(run(S, &S->request));
    if (ksp->reason < 0) {
        PetscFunctionReturn(0);
    }
    bool accepted = ksp->reason > 0;
    ksp->reason = KSP_CONVERGED_ITERATING;
    PetscCall(record(ksp, S->earlier + (PetscInt)S->result.iterations, S->result.residual, true));
    if (!ksp->reason && !accepted) {
        ksp->reason = reason_for(ksp, &S->result);
    } else if (!ksp->reason && S->earlier > 0 && !(S->result.residual < before)) {
        ksp->reason = KSP_DIVERGED_BREAKDOWN;
    }
    PetscFunctionReturn(0);
}

static PetscErrorCode iterate(solve *S)
{
    PetscFunctionBegin;
    S->request.monitor = watch;
    S->request.context = S;
    PetscCall(make_pass(S));
    while (!S->ksp->reason) {
        S->earlier = S->ksp->its;
        S->trusted = 0.5 * S->result.residual;
        S->request.use_guess = true;
        PetscCall(make_pass(S));
    }
    S->P->solves++;
    PetscFunctionReturn(0);
}

static PetscErrorCode solve_arrays(solve *S, double *f)
{
    KSP ksp = S->ksp;
    const blocks *B = &S->P->blocks;
    PetscFunctionBegin;
    PetscCall(gather_right_hand_side(B, S->K, ksp->vec_rhs, S->whole, f));
    PetscCall(ksp->guess_zero ? 0 : gather_guess(B, S->K, ksp->vec_sol, S->request.x));
    PetscCall(measure_dirichlet_rows(B, S->whole, NULL, &S->prescribed[0]));
    PetscCall(measure_dirichlet_rows(B, S->whole, ksp->guess_zero ? NULL : ksp->vec_sol,
                                     &S->prescribed[1]));
    ksp->reason = isfinite(S->prescribed[1]) ? KSP_CONVERGED_ITERATING : KSP_DIVERGED_NANORINF;
    PetscCall(ksp->reason ? 0 : measure(S));
    PetscCall(ksp->reason ? 0 : iterate(S));
    ksp->rnorm = ksp->reason == KSP_DIVERGED_NANORINF ? PETSC_INFINITY : S->result.residual;
    S->P->last = S->result;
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
    PetscCall(follow_operator(P));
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
