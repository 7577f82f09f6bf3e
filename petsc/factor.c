/* A sparse block's inner solver. If that is a Cholesky factor, it also shows whether the block is
 * definite, semidefinite or neither. */
#include "blocks.h"

/* Least eigenvalues of a block with a unit diagonal. Cholesky's method passes or fails one that is
 * within the first of zero by luck. The second bounds what assembling may add to that. */
static const double SEMIDEFINITE = 1e-14;
static const double NEARLY_SINGULAR = 1e-12;

typedef struct outcome {
    PetscBool is_cholesky;
    PetscInt failure, negative_pivots;
} outcome;

static PetscErrorCode create_solver(KSP ksp, block *X)
{
    const char *prefix;
    PetscOptions options;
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
    PetscCall(KSPSetTolerances(X->solver, 1e-13, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT));
    PetscCall(KSPGetPC(X->solver, &pc));
    PetscCall(PCSetType(pc, PCCHOLESKY));
    PetscCall(PCFactorSetMatSolverType(pc, MATSOLVERMUMPS));
    PetscFunctionReturn(0);
}

/* MUMPS factors an indefinite matrix without complaint, and counts its negative pivots only if it
 * keeps the last front out of ScaLAPACK. */
static PetscErrorCode set_up_solver(KSP solver, Mat matrix, outcome *found)
{
    PC pc;
    Mat L = NULL;
    PCFailedReason failure;
    PetscFunctionBegin;
    PetscCall(MatSetOption(matrix, MAT_SPD, PETSC_TRUE));
    PetscCall(KSPReset(solver));
    PetscCall(KSPSetOperators(solver, matrix, matrix));
    PetscCall(KSPSetFromOptions(solver));
    PetscCall(KSPGetPC(solver, &pc));
    PetscCall(PCSetFailedReason(pc, PC_NOERROR));
    PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCCHOLESKY, &found->is_cholesky));
    if (found->is_cholesky) {
        PetscCall(PCFactorSetUpMatSolverType(pc));
        PetscCall(PCFactorGetMatrix(pc, &L));
        PetscCall(MatMumpsSetIcntl(L, 13, 1));
    }
    PetscCall(KSPSetUp(solver));
    PetscCall(PCGetFailedReasonRank(pc, &failure));
    PetscInt faults[2] = {failure, 0};
    PetscBool counts = PETSC_FALSE;
    PetscCall(L && !failure ? MatHasOperation(L, MATOP_GET_INERTIA, &counts) : 0);
    PetscCall(counts ? MatGetInertia(L, &faults[1], NULL, NULL) : 0);
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, faults, 2, MPIU_INT, MPI_MAX,
                               PetscObjectComm((PetscObject)solver)));
    found->failure = faults[0];
    found->negative_pivots = faults[1];
    PetscFunctionReturn(0);
}

/* By inverse iteration; a value near zero stands far from the rest. */
static PetscErrorCode estimate_least(const block *X, double *least)
{
    Vec scales;
    Vec x;
    Vec solved;
    double growth = 0;
    PetscFunctionBegin;
    PetscCall(inverse_roots(X->diagonal, 1, &scales));
    PetscCall(VecDuplicate(scales, &x));
    PetscCall(VecDuplicate(scales, &solved));
    PetscCall(randomise(x, NULL, 1));
    for (int step = 0; step < 2; step++) {
        PetscCall(VecNormalize(x, NULL));
        PetscCall(VecPointwiseDivide(x, x, scales));
        PetscCall(block_divide(X, x, solved));
        PetscCall(VecPointwiseDivide(x, solved, scales));
        PetscCall(VecNorm(x, NORM_2, &growth));
    }
    *least = isfinite(growth) ? 1 / growth : 0;
    PetscCall(VecDestroy(&scales));
    PetscCall(VecDestroy(&x));
    PetscCall(VecDestroy(&solved));
    PetscFunctionReturn(0);
}

/* The usual null vector, which can be seen whatever the inner solver is. */
static PetscErrorCode annuls_constants(const block *X, bool *found)
{
    Vec ones;
    Vec sums;
    PetscReal largest;
    PetscFunctionBegin;
    PetscCall(VecDuplicate(X->diagonal, &ones));
    PetscCall(VecDuplicate(X->diagonal, &sums));
    PetscCall(VecSet(ones, 1));
    PetscCall(MatMult(X->matrix, ones, sums));
    PetscCall(VecPointwiseDivide(sums, sums, X->diagonal));
    PetscCall(VecNorm(sums, NORM_INFINITY, &largest));
    PetscCall(VecDestroy(&ones));
    PetscCall(VecDestroy(&sums));
    *found = largest <= SEMIDEFINITE;
    PetscFunctionReturn(0);
}

/* A semidefinite block must become definite when its diagonal grows by a little. */
static PetscErrorCode factor_shifted(const block *X, outcome *found)
{
    Mat shifted;
    Vec shift;
    PetscInt length;
    double *values;
    PetscFunctionBegin;
    PetscCall(VecDuplicate(X->diagonal, &shift));
    PetscCall(VecCopy(X->diagonal, shift));
    PetscCall(VecGetLocalSize(shift, &length));
    PetscCall(VecGetArray(shift, &values));
    for (PetscInt i = 0; i < length; i++) {
        values[i] = values[i] > 0 ? NEARLY_SINGULAR * values[i] : 1;
    }
    PetscCall(VecRestoreArray(shift, &values));
    PetscCall(MatDuplicate(X->matrix, MAT_COPY_VALUES, &shifted));
    PetscCall(MatSetOption(shifted, MAT_NEW_NONZERO_ALLOCATION_ERR, PETSC_FALSE));
    PetscCall(MatDiagonalSet(shifted, shift, ADD_VALUES));
    PetscCall(set_up_solver(X->solver, shifted, found));
    PetscCall(KSPReset(X->solver));
    PetscCall(MatDestroy(&shifted));
    PetscCall(VecDestroy(&shift));
    PetscFunctionReturn(0);
}

PetscErrorCode block_factor(KSP ksp, block *X)
{
    MPI_Comm comm = PetscObjectComm((PetscObject)ksp);
    outcome found = {0};
    PetscFunctionBegin;
    PetscCall(X->solver ? 0 : create_solver(ksp, X));
    PetscCall(X->semidefinite ? 0 : annuls_constants(X, &X->semidefinite));
    if (!X->semidefinite) {
        PetscCall(set_up_solver(X->solver, X->matrix, &found));
        double least = found.failure || found.negative_pivots ? 0 : 1;
        PetscCall(found.is_cholesky && least > 0 ? estimate_least(X, &least) : 0);
        X->semidefinite = found.is_cholesky && least <= SEMIDEFINITE;
    }
    PetscCall(X->semidefinite ? factor_shifted(X, &found) : 0);
    PetscCheck(!found.failure, comm, PETSC_ERR_MAT_CH_ZRPVT,
               "tricgdr: %s cannot be factored (%s); is it positive semidefinite?", X->name,
               PCFailedReasons[found.failure]);
    PetscCheck(!found.negative_pivots, comm, PETSC_ERR_ARG_WRONG,
               NOT_SQD "%s has %" PetscInt_FMT " negative eigenvalues", X->name,
               found.negative_pivots);
    PetscFunctionReturn(0);
}
