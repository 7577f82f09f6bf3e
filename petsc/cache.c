/* What is kept from one solve to the next: TriCG-DR runs on a new operator, and D-TriCG after that.
 */
#include "plugin.h"

#include <petsc/private/kspimpl.h>

void plugin_forget(plugin *P)
{
    tricg_learner_free(P->learner);
    tricg_subspace_free(P->subspace);
    tricg_history_free(P->history);
    P->learner = NULL;
    P->subspace = NULL;
    P->history = NULL;
    P->solves = 0;
}

PetscErrorCode plugin_reset(KSP ksp)
{
    plugin *P = ksp->data;
    PetscFunctionBegin;
    plugin_forget(P);
    tricg_system_free(P->system);
    P->system = NULL;
    PetscCall(blocks_reset(&P->blocks));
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
    PetscFunctionReturn(0);
}

static bool is_unharmed(void *context, const tricg_progress *progress)
{
    (void)progress;
    return !((plugin *)context)->blocks.failure;
}

/* Learning is finished only when a second solve shows that it will be used. */
PetscErrorCode choose_method(plugin *P, tricg_request *request)
{
    const settings *S = &P->settings;
    tricg_error error = {0};
    PetscFunctionBegin;
    if (P->learner && P->last.iterations > 0) {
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
