/* A sparse block's inner KSP: by default a Cholesky factor, which counts its negative pivots. */
#include "blocks.h"

static const double INNER_TOLERANCE = 1e-13;

/* PETSc's own factor is serial, so without MUMPS every rank makes a copy of it. */
static PetscErrorCode choose_cholesky(PC pc)
{
    PetscMPIInt ranks;
    KSP copy;
    PetscFunctionBegin;
    PetscCallMPI(MPI_Comm_size(PetscObjectComm((PetscObject)pc), &ranks));
    if (!HAS_MUMPS && ranks > 1) {
        PetscCall(PCSetType(pc, PCREDUNDANT));
        PetscCall(PCRedundantGetKSP(pc, &copy));
        PetscCall(KSPGetPC(copy, &pc));
    }
    PetscCall(PCSetType(pc, PCCHOLESKY));
    PetscCall(PCFactorSetMatSolverType(pc, HAS_MUMPS ? MATSOLVERMUMPS : MATSOLVERPETSC));
    PetscCall(PCFactorSetZeroPivot(pc, 0)); /* the default depends on the units */
    PetscFunctionReturn(0);
}

PetscErrorCode inner_create(KSP ksp, block *X)
{
    const char *prefix;
    PetscOptions options;
    PetscReal atol;
    PetscReal divtol;
    PetscInt limit;
    PC pc;
    PetscFunctionBegin;
    PetscCall(KSPCreate(PetscObjectComm((PetscObject)ksp), &X->solver));
    PetscCall(PetscObjectIncrementTabLevel((PetscObject)X->solver, (PetscObject)ksp, 1));
    PetscCall(PetscObjectGetOptions((PetscObject)ksp, &options));
    PetscCall(PetscObjectSetOptions((PetscObject)X->solver, options));
    PetscCall(KSPGetOptionsPrefix(ksp, &prefix));
    PetscCall(KSPSetOptionsPrefix(X->solver, prefix));
    PetscCall(KSPAppendOptionsPrefix(X->solver, X->prefix));
    PetscCall(KSPSetType(X->solver, KSPPREONLY));
    PetscCall(KSPGetTolerances(X->solver, NULL, &atol, &divtol, &limit));
    PetscCall(KSPSetTolerances(X->solver, INNER_TOLERANCE, atol, divtol, limit));
    PetscCall(KSPGetPC(X->solver, &pc));
    PetscCall(choose_cholesky(pc));
    PetscFunctionReturn(0);
}

/* The PC that holds a Cholesky factor of the whole block, or NULL. */
static PetscErrorCode find_cholesky(PC pc, PC *found)
{
    PetscBool matches;
    KSP copy;
    PetscFunctionBegin;
    PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCREDUNDANT, &matches));
    if (matches) {
        PetscCall(PCRedundantGetKSP(pc, &copy));
        PetscCall(KSPGetPC(copy, &pc));
    }
    PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCCHOLESKY, &matches));
    *found = matches ? pc : NULL;
    PetscFunctionReturn(0);
}

/* Assemblers store zeros, as between the components of a vector Laplacian, and PETSc's own factor
 * would fill in around them. MUMPS keeps them, since its solves are slower with smaller fronts. */
static PetscErrorCode give_pruned(KSP solver, PC cholesky, Mat matrix)
{
    MatSolverType package;
    Mat pruned = NULL;
    PetscFunctionBegin;
    PetscCall(PCFactorGetMatSolverType(cholesky, &package));
    PetscCall(!package || strcmp(package, MATSOLVERPETSC) == 0 ? without_zeros(matrix, &pruned)
                                                               : 0);
    if (pruned) {
        PetscCall(MatSetOption(pruned, MAT_SPD, PETSC_TRUE));
        PetscCall(KSPSetOperators(solver, matrix, pruned));
        PetscCall(MatDestroy(&pruned));
    }
    PetscFunctionReturn(0);
}

static PetscErrorCode read_outcome(PC pc, PC cholesky, inner_outcome *found)
{
    Mat L = NULL;
    PCFailedReason failure;
    PetscBool counts = PETSC_FALSE;
    PetscFunctionBegin;
    PetscCall(PCGetFailedReason(cholesky ? cholesky : pc, &failure));
    PetscInt faults[2] = {failure, 0};
    PetscCall(cholesky && !failure ? PCFactorGetMatrix(cholesky, &L) : 0);
    PetscCall(L ? MatHasOperation(L, MATOP_GET_INERTIA, &counts) : 0);
    PetscCall(counts ? MatGetInertia(L, &faults[1], NULL, NULL) : 0);
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, faults, 2, MPIU_INT, MPI_MAX,
                               PetscObjectComm((PetscObject)pc)));
    *found = (inner_outcome){cholesky != NULL, faults[0], faults[1]};
    PetscFunctionReturn(0);
}

PetscErrorCode inner_set_up(KSP solver, Mat matrix, inner_outcome *found)
{
    PC pc;
    PC cholesky = NULL;
    Mat L;
    PetscFunctionBegin;
    PetscCall(MatSetOption(matrix, MAT_SPD, PETSC_TRUE));
    PetscCall(KSPReset(solver));
    PetscCall(KSPSetOperators(solver, matrix, matrix));
    PetscCall(KSPSetFromOptions(solver));

    /* A nest's block may be assembled again, with the same entries. */
    PetscCall(KSPSetReusePreconditioner(solver, PETSC_TRUE));
    PetscCall(KSPGetPC(solver, &pc));
    PetscCall(PCSetFailedReason(pc, PC_NOERROR));
    PetscCall(find_cholesky(pc, &cholesky));
    if (cholesky) {
        PetscCall(PCSetFailedReason(cholesky, PC_NOERROR));
        PetscCall(give_pruned(solver, cholesky, matrix));
    }
    if (cholesky == pc) {
        PetscCall(PCFactorSetUpMatSolverType(pc));
        PetscCall(PCFactorGetMatrix(pc, &L));
        PetscCall(count_negative_pivots(L));
    }
    PetscCall(KSPSetUp(solver));
    PetscCall(read_outcome(pc, cholesky, found));
    PetscFunctionReturn(0);
}
