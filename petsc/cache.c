/* What is kept from one solve to the next, for as long as the operator stays the same. */
#include "plugin.h"

#include <petsc/private/kspimpl.h>

/* The solver stays, to tell the next one how long operators last. */
PetscErrorCode plugin_reset(KSP ksp)
{
    plugin *P = ksp->data;
    PetscFunctionBegin;
    tricg_system_free(P->system);
    P->system = NULL;
    P->stale = true;
    PetscCall(blocks_reset(&P->blocks));
    PetscFunctionReturn(0);
}

static PetscErrorCode renew_solver(plugin *P)
{
    const settings *S = &P->settings;
    tricg_error error = {0};
    tricg_solver *previous = P->solver;
    tricg_learner_options learning = {sizeof learning,  (int)PetscMax(S->deflate, 0),
                                      (int)S->subspace, (int)S->max_cycles,
                                      S->two_sided,     .tolerance = S->svd_tol};
    tricg_solver_options options = {sizeof options,
                                    S->method,
                                    S->history > 0 ? (int)S->history : -1,
                                    S->deflate == 0 || S->method == TRICG_METHOD_TRICG,
                                    &learning,
                                    .previous = previous};
    PetscFunctionBegin;
    tricg_code code = tricg_solver_create(&P->solver, P->system, &options, &error);
    tricg_solver_free(previous);
    TricgCall(P, error, code);
    P->stale = false;
    P->solves = 0;
    PetscFunctionReturn(0);
}

PetscErrorCode follow_operator(plugin *P)
{
    Mat K;
    Mat given;
    bool changed = false;
    PetscFunctionBegin;
    PetscCall(KSPGetOperators(P->ksp, &K, &given));
    PetscCall(follow_version(K, &P->versions[0], &changed));
    if (P->settings.weight == TRICG_WEIGHT_GIVEN) {
        PetscCall(follow_version(given, &P->versions[1], &changed));
    }
    int afresh = changed || !P->system || P->blocks.failure;
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &afresh, 1, MPI_INT, MPI_LOR, P->comm));
    if (afresh) {
        PetscCall(plugin_reset(P->ksp));
        PetscCall(blocks_set_up(P->ksp, &P->blocks, K));
        PetscCall(products_create(P));
    }
    PetscCall(P->stale ? renew_solver(P) : 0);
    PetscFunctionReturn(0);
}
