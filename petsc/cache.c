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

/* A nest does not notice when one of its blocks changes. */
static PetscErrorCode version_of(Mat K, version *found)
{
    Mat parts[5] = {K};
    PetscBool nested;
    PetscFunctionBegin;
    PetscCall(is_nest(K, &nested));
    for (int i = 0; i < 5; i++) {
        if (nested && i > 0) {
            PetscCall(MatNestGetSubMat(K, (i - 1) / 2, (i - 1) % 2, &parts[i]));
        }
        if (parts[i]) {
            PetscCall(PetscObjectGetId((PetscObject)parts[i], &found->id[i]));
            PetscCall(PetscObjectStateGet((PetscObject)parts[i], &found->state[i]));
        }
    }
    PetscFunctionReturn(0);
}

static PetscErrorCode read_versions(const plugin *P, version found[2])
{
    Mat K;
    Mat given;
    PetscFunctionBegin;
    found[0] = found[1] = (version){0};
    PetscCall(KSPGetOperators(P->ksp, &K, &given));
    PetscCall(version_of(K, &found[0]));
    PetscCall(P->settings.weight == TRICG_WEIGHT_GIVEN ? version_of(given, &found[1]) : 0);
    PetscFunctionReturn(0);
}

PetscErrorCode follow_operator(plugin *P)
{
    Mat K;
    version now[2];
    PetscFunctionBegin;
    PetscCall(KSPGetOperators(P->ksp, &K, NULL));
    PetscCall(read_versions(P, now));
    int changed = !P->system || P->blocks.failure || memcmp(now, P->versions, sizeof now) != 0;
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &changed, 1, MPI_INT, MPI_LOR, P->comm));
    if (changed) {
        PetscCall(plugin_reset(P->ksp));
        PetscCall(blocks_set_up(P->ksp, &P->blocks, K));
        PetscCall(products_create(P));
        PetscCall(read_versions(P, P->versions));
    }
    PetscCall(P->stale ? renew_solver(P) : 0);
    PetscFunctionReturn(0);
}
