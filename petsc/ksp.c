/* Registering the type, and its lifetime. */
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

/* M and N are the preconditioner, so PETSc must not spend time on another, or fail to make it. */
static PetscErrorCode set_up(KSP ksp)
{
    PC pc;
    PetscFunctionBegin;
    PetscCall(KSPGetPC(ksp, &pc));
    PetscCall(PCSetType(pc, PCNONE));
    PetscFunctionReturn(0);
}

static PetscErrorCode destroy(KSP ksp)
{
    plugin *P = ksp->data;
    PetscFunctionBegin;
    PetscCall(plugin_reset(ksp));
    PetscCall(KSPDestroy(&P->blocks.M.solver));
    PetscCall(KSPDestroy(&P->blocks.N.solver));
    tricg_workspace_free(P->workspace);
    PetscCall(KSPDestroyDefault(ksp));
    PetscFunctionReturn(0);
}

static PetscErrorCode create(KSP ksp)
{
    plugin *P;
    tricg_error error = {0};
    PetscFunctionBegin;
    PetscCall(PetscNew(&P));
    ksp->data = P;
    P->comm = PetscObjectComm((PetscObject)ksp);
    P->settings = (settings){.deflate = -1, .history = 20};
    P->blocks.M.name = "M";
    P->blocks.N.name = "N";
    ksp->ops->setup = set_up;
    ksp->ops->solve = plugin_solve;
    ksp->ops->reset = plugin_reset;
    ksp->ops->destroy = destroy;
    ksp->ops->view = plugin_view;
    ksp->ops->setfromoptions = plugin_set_from_options;
    ksp->ops->buildsolution = KSPBuildSolutionDefault;
    ksp->ops->buildresidual = KSPBuildResidualDefault;
    ksp->setupnewmatrix = PETSC_TRUE;
    PetscCall(KSPSetSupportedNorm(ksp, KSP_NORM_NATURAL, PC_LEFT, 3));
    TricgCall(P, error, tricg_workspace_create(&P->workspace, &error));
    PetscFunctionReturn(0);
}

/* PETSc derives this name from the library's. */
TRICG_API PetscErrorCode PetscDLLibraryRegister_tricg_petsc(void);

PetscErrorCode PetscDLLibraryRegister_tricg_petsc(void)
{
    PetscFunctionBegin;
    PetscCall(KSPRegister("tricgdr", create));
    PetscFunctionReturn(0);
}
