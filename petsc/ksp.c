/* Registering the type, and its lifetime. */
#include "plugin.h"

#include <petsc/private/kspimpl.h>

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
    PetscCall(KSPDestroy(&P->blocks.side[OF_M].own.solver));
    PetscCall(KSPDestroy(&P->blocks.side[OF_N].own.solver));
    PetscCall(KSPDestroy(&P->blocks.sparse_weight.solver));
    tricg_solver_free(P->solver);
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
