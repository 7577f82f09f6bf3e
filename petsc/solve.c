/* KSPSolve: TriCG-DR on a new operator, and D-TriCG after that. */
#include "plugin.h"

#include <petsc/private/kspimpl.h>

static PetscErrorCode follow_operator(KSP ksp)
{
    plugin *P = ksp->data;
    Mat K;
    version now;
    PetscFunctionBegin;
    PetscCall(KSPGetOperators(ksp, &K, NULL));
    PetscCall(version_of(K, &now));
    int changed = !P->system || P->blocks.failure || memcmp(&now, &P->version, sizeof now) != 0;
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &changed, 1, MPI_INT, MPI_LOR, P->comm));
    if (changed) {
        PetscCall(plugin_reset(ksp));
        PetscCall(blocks_set_up(ksp, &P->blocks, K));
        PetscCall(products_create(P));
        PetscCall(version_of(K, &P->version));
    }
    PetscFunctionReturn(0);
}

static bool is_unharmed(void *context, const tricg_progress *progress)
{
    (void)progress;
    return !((plugin *)context)->blocks.failure;
}

/* Learning is finished only when a second solve shows that it will be used. */
static PetscErrorCode choose_method(plugin *P, tricg_request *request)
{
    const settings *S = &P->settings;
    tricg_error error = {0};
    PetscFunctionBegin;
    if (P->learner && P->solves > 0) {
        TricgCall(P, error, tricg_learn(P->learner, P->workspace, is_unharmed, P, &error));
        TricgCall(P, error, tricg_learner_subspace(P->learner, &P->subspace, &error));
    }
    tricg_learner_free(P->learner);
    P->learner = NULL;
    if (!P->subspace && !S->plain && S->deflate != 0) {
        tricg_learner_options options = {sizeof options,   (int)PetscMax(S->deflate, 0),
                                         (int)S->subspace, (int)S->max_cycles,
                                         S->two_sided,     .tolerance = S->svd_tol};
        TricgCall(P, error, tricg_learner_create(&P->learner, P->system, &options, &error));
    }
    request->two_sided = S->two_sided || S->plain;
    if (!P->history && S->history > 0 && !request->two_sided) {
        TricgCall(P, error, tricg_history_create(&P->history, P->system, (int)S->history, &error));
    }
    request->learner = P->learner;
    request->subspace = P->subspace;
    request->history = P->history;
    P->method = S->plain ? "tricg" : P->learner ? "tricg-dr" : "d-tricg";
    PetscFunctionReturn(0);
}

/* Copies between a vector of the operator's and one of the blocks' in turn: `values` is a times
 * `whole`. */
static PetscErrorCode transfer(const blocks *B, Vec whole, double a, double *values, bool to_whole)
{
    PetscFunctionBegin;
    for (int i = 0; i < 2; i++) {
        const weight *W = i == 0 ? &B->M : &B->N;
        Vec part;
        PetscInt length;
        PetscCall(ISGetLocalSize(W->rows, &length));
        PetscCall(VecPlaceArray(W->out, values));
        PetscCall(VecGetSubVector(whole, W->rows, &part));
        PetscCall(to_whole ? VecCopy(W->out, part) : VecCopy(part, W->out));
        PetscCall(VecRestoreSubVector(whole, W->rows, &part));
        PetscCall(VecScale(W->out, a));
        PetscCall(VecResetArray(W->out));
        values += length;
    }
    PetscFunctionReturn(0);
}

static PetscErrorCode record(KSP ksp, PetscInt iteration, double residual)
{
    PetscFunctionBegin;
    ksp->its = iteration;
    ksp->rnorm = residual;
    PetscCall(KSPLogResidualHistory(ksp, residual));
    PetscCall(KSPMonitor(ksp, iteration, residual));
    if (ksp->converged && ksp->converged != KSPConvergedDefault) {
        PetscCall(ksp->converged(ksp, iteration, residual, &ksp->reason, ksp->cnvP));
    }
    PetscFunctionReturn(0);
}

static bool watch(void *context, const tricg_progress *progress)
{
    KSP ksp = context;
    blocks *B = &((plugin *)ksp->data)->blocks;
    if (!B->failure && progress->iterations > 0) {
        B->failure = record(ksp, (PetscInt)progress->iterations, progress->residual);
    }
    return !B->failure && ksp->reason == KSP_CONVERGED_ITERATING;
}

/* PETSc's target is the larger of its two tolerances, which needs |f| beforehand. A request that is
 * content with anything only measures, though it turns a guess that is worse than zero into zero.
 */
static PetscErrorCode measure(KSP ksp, tricg_request request, tricg_result *result)
{
    plugin *P = ksp->data;
    tricg_error error = {0};
    PetscFunctionBegin;
    request.atol = PETSC_MAX_REAL;
    tricg_code code = tricg_solve(P->system, P->workspace, &request, result, &error);
    PetscCall(P->blocks.failure);
    if (code == TRICG_NOT_FINITE) {
        ksp->reason = KSP_DIVERGED_NANORINF;
        PetscFunctionReturn(0);
    }
    TricgCall(P, error, code);
    bool of_guess = ksp->converged == KSPConvergedDefault && ksp->cnvP &&
                    ((KSPConvergedDefaultCtx *)ksp->cnvP)->initialrtol;
    ksp->rnorm0 = of_guess ? result->residual : result->rhs_norm;
    ksp->ttol = PetscMax(ksp->rtol * ksp->rnorm0, ksp->abstol);
    PetscCall(record(ksp, 0, result->residual));
    PetscFunctionReturn(0);
}

static KSPConvergedReason reason_for(KSP ksp, const tricg_result *result)
{
    if (result->residual <= ksp->ttol) {
        return result->residual < ksp->abstol ? KSP_CONVERGED_ATOL : KSP_CONVERGED_RTOL;
    }
    return result->status == TRICG_STAGNATED ? KSP_DIVERGED_BREAKDOWN : KSP_DIVERGED_ITS;
}

static PetscErrorCode iterate(KSP ksp, tricg_request request, tricg_result *result)
{
    plugin *P = ksp->data;
    tricg_error error = {0};
    PetscFunctionBegin;
    PetscCall(choose_method(P, &request));
    request.atol = ksp->converged == KSPConvergedDefault ? ksp->ttol : 0;
    request.max_iterations = ksp->max_it;
    request.monitor = watch;
    request.context = ksp;
    tricg_code code = tricg_solve(P->system, P->workspace, &request, result, &error);
    PetscCall(P->blocks.failure);
    TricgCall(P, error, code);
    P->solves++;
    PetscFunctionReturn(0);
}

static PetscErrorCode solve_arrays(KSP ksp, tricg_request request, double *z)
{
    const blocks *B = &((plugin *)ksp->data)->blocks;
    tricg_result result = {.size = sizeof result};
    PetscFunctionBegin;
    PetscCall(measure(ksp, request, &result));
    bool by_default = ksp->converged == KSPConvergedDefault;
    bool needed = !ksp->reason && ksp->max_it > 0 && result.residual > (by_default ? ksp->ttol : 0);
    if (needed) {
        PetscCall(iterate(ksp, request, &result));
    }
    if (ksp->reason != KSP_DIVERGED_NANORINF) {
        PetscCall(transfer(B, ksp->vec_sol, 1, z, true));
    }
    if (needed && !ksp->reason) {
        PetscCall(record(ksp, (PetscInt)result.iterations, result.residual));
    }
    ksp->rnorm = ksp->reason == KSP_DIVERGED_NANORINF ? PETSC_INFINITY : result.residual;
    ksp->reason = ksp->reason ? ksp->reason : reason_for(ksp, &result);
    PetscFunctionReturn(0);
}

PetscErrorCode plugin_solve(KSP ksp)
{
    const blocks *B = &((plugin *)ksp->data)->blocks;
    PetscInt m;
    PetscInt n;
    double *f;
    PetscFunctionBegin;
    ksp->its = 0;
    ksp->reason = KSP_CONVERGED_ITERATING;
    PetscCall(follow_operator(ksp));
    PetscCall(ISGetLocalSize(B->M.rows, &m));
    PetscCall(ISGetLocalSize(B->N.rows, &n));
    PetscCall(PetscCalloc1(2 * ((size_t)m + n) + 1, &f));
    double *z = f + m + n;
    tricg_request request = {sizeof request, f, f + m, z, z + m, .use_guess = !ksp->guess_zero};
    PetscErrorCode failure = transfer(B, ksp->vec_rhs, B->sign, f, false);
    failure = failure || ksp->guess_zero ? failure : transfer(B, ksp->vec_sol, 1, z, false);
    failure = failure ? failure : solve_arrays(ksp, request, z);
    PetscCall(PetscFree(f));
    PetscCall(failure);
    PetscFunctionReturn(0);
}
