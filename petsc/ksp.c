/* Registering the type, and its lifetime. */
#include "plugin.h"

#include <petsc/private/kspimpl.h>

static PetscErrorCode set_up(KSP ksp)
{
    plugin *P = ksp->data;
    return dormant_lull(&P->pc, ksp);
}

/* The side means nothing here, but that PETSc takes the right one to ask for the 2-norm. */
static PetscErrorCode offer_norms(KSP ksp)
{
    PetscFunctionBegin;
    for (PCSide where = PC_LEFT; where <= PC_SYMMETRIC; where++) {
        if (where != PC_RIGHT) {
            PetscCall(KSPSetSupportedNorm(ksp, KSP_NORM_NATURAL, where, 4));
            PetscCall(KSPSetSupportedNorm(ksp, KSP_NORM_PRECONDITIONED, where, 3));
        }
        PetscCall(KSPSetSupportedNorm(ksp, KSP_NORM_UNPRECONDITIONED, where, 2));
        PetscCall(KSPSetSupportedNorm(ksp, KSP_NORM_NONE, where, 1));
    }
    PetscFunctionReturn(0);
}

static PetscErrorCode destroy(KSP ksp)
{
    plugin *P = ksp->data;
    PetscFunctionBegin;
    PetscCall(plugin_reset(ksp));
    PetscCall(dormant_wake(&P->pc));
    PetscCall(KSPDestroy(&P->blocks.side[OF_M].own.solver));
    PetscCall(KSPDestroy(&P->blocks.side[OF_N].own.solver));
    PetscCall(KSPDestroy(&P->blocks.sparse_weight.solver));
    tricg_solver_free(P->solver);
    tricg_workspace_free(P->workspace);
    PetscCall(PetscFree(ksp->data));
    PetscFunctionReturn(0);
}

static PetscErrorCode create(KSP ksp)
{
    plugin *P;
    tricg_error error = {0};
    PetscFunctionBegin;
    PetscCall(PetscNew(&P));
    ksp->data = P;
    P->ksp = ksp;
    P->comm = PetscObjectComm((PetscObject)ksp);
    P->settings = (settings){.deflate = -1, .history = 20};
    P->blocks.side[OF_M].own = (block){"M", .prefix = "ksp_tricgdr_m_"};
    P->blocks.side[OF_N].own = (block){"N", .prefix = "ksp_tricgdr_n_"};
    P->blocks.sparse_weight = (block){"the weight", .prefix = "ksp_tricgdr_w_"};
    ksp->ops->setup = set_up;
    ksp->ops->solve = plugin_solve;
    ksp->ops->reset = plugin_reset;
    ksp->ops->destroy = destroy;
    ksp->ops->view = plugin_view;
    ksp->ops->setfromoptions = plugin_set_from_options;
    ksp->ops->buildsolution = KSPBuildSolutionDefault;
    ksp->ops->buildresidual = KSPBuildResidualDefault;
    ksp->setupnewmatrix = PETSC_TRUE;
    PetscCall(offer_norms(ksp));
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
