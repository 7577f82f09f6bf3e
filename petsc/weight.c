/* M or N: its checks, its product and its inverse. */
#include "plugin.h"

#define NOT_SQD "tricgdr: the operator is not quasi-definite: "

/* A product tells for any type of matrix. */
static PetscErrorCode is_diagonal(Mat X, Vec diagonal, PetscBool *found)
{
    Vec x;
    Vec Xx;
    PetscFunctionBegin;
    PetscCall(MatCreateVecs(X, &x, &Xx));
    PetscCall(VecSetRandom(x, NULL));
    PetscCall(MatMult(X, x, Xx));
    PetscCall(VecPointwiseMult(x, diagonal, x));
    PetscCall(VecEqual(x, Xx, found));
    PetscCall(VecDestroy(&x));
    PetscCall(VecDestroy(&Xx));
    PetscFunctionReturn(0);
}

static PetscErrorCode create_solver(KSP ksp, weight *W)
{
    const char *prefix;
    PetscOptions options;
    PC pc;
    PetscFunctionBegin;
    PetscCall(KSPCreate(PetscObjectComm((PetscObject)ksp), &W->solver));
    PetscCall(PetscObjectIncrementTabLevel((PetscObject)W->solver, (PetscObject)ksp, 1));
    PetscCall(PetscObjectGetOptions((PetscObject)ksp, &options));
    PetscCall(PetscObjectSetOptions((PetscObject)W->solver, options));
    PetscCall(KSPGetOptionsPrefix(ksp, &prefix));
    PetscCall(KSPSetOptionsPrefix(W->solver, prefix));
    PetscCall(
        KSPAppendOptionsPrefix(W->solver, W->name[0] == 'M' ? "ksp_tricgdr_m_" : "ksp_tricgdr_n_"));
    PetscCall(KSPSetType(W->solver, KSPPREONLY));
    PetscCall(KSPSetTolerances(W->solver, 1e-13, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT));
    PetscCall(KSPGetPC(W->solver, &pc));
    PetscCall(PCSetType(pc, PCCHOLESKY));
    PetscCall(PCFactorSetMatSolverType(pc, MATSOLVERMUMPS));
    PetscFunctionReturn(0);
}

/* MUMPS factors an indefinite matrix without complaint, and counts its negative pivots only if it
 * keeps the last front out of ScaLAPACK. */
static PetscErrorCode factor(KSP ksp, weight *W)
{
    PC pc;
    Mat L = NULL;
    PetscBool is_cholesky;
    PCFailedReason failure;
    PetscFunctionBegin;
    if (!W->solver) {
        PetscCall(create_solver(ksp, W));
    }
    PetscCall(KSPSetOperators(W->solver, W->matrix, W->matrix));
    PetscCall(KSPSetFromOptions(W->solver));
    PetscCall(KSPGetPC(W->solver, &pc));
    PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCCHOLESKY, &is_cholesky));
    if (is_cholesky) {
        PetscCall(PCFactorSetUpMatSolverType(pc));
        PetscCall(PCFactorGetMatrix(pc, &L));
        PetscCall(MatMumpsSetIcntl(L, 13, 1));
    }
    PetscCall(KSPSetUp(W->solver));
    PetscCall(PCGetFailedReasonRank(pc, &failure));
    PetscInt faults[2] = {failure, 0};
    PetscBool counts = PETSC_FALSE;
    if (L && !failure) {
        PetscCall(MatHasOperation(L, MATOP_GET_INERTIA, &counts));
    }
    if (counts) {
        PetscCall(MatGetInertia(L, &faults[1], NULL, NULL));
    }
    MPI_Comm comm = PetscObjectComm((PetscObject)ksp);
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, faults, 2, MPIU_INT, MPI_MAX, comm));
    PetscCheck(!faults[0], comm, PETSC_ERR_MAT_CH_ZRPVT,
               "tricgdr: %s cannot be factored (%s); is it positive definite?", W->name,
               PCFailedReasons[faults[0]]);
    PetscCheck(!faults[1], comm, PETSC_ERR_ARG_WRONG,
               NOT_SQD "%s has %" PetscInt_FMT " negative eigenvalues", W->name, faults[1]);
    PetscFunctionReturn(0);
}

static PetscErrorCode negate(Mat *X)
{
    Mat copy;
    PetscFunctionBegin;
    PetscCall(MatDuplicate(*X, MAT_COPY_VALUES, &copy));
    PetscCall(MatScale(copy, -1));
    PetscCall(MatDestroy(X));
    *X = copy;
    PetscFunctionReturn(0);
}

static PetscErrorCode create_carriers(weight *W, MPI_Comm comm)
{
    PetscInt local;
    PetscInt global;
    PetscMPIInt ranks;
    PetscFunctionBegin;
    PetscCall(VecGetLocalSize(W->diagonal, &local));
    PetscCall(VecGetSize(W->diagonal, &global));
    PetscCallMPI(MPI_Comm_size(comm, &ranks));
    for (int i = 0; i < 2; i++) {
        Vec *made = i == 0 ? &W->in : &W->out;
        PetscCall(ranks == 1 ? VecCreateSeqWithArray(comm, 1, local, NULL, made)
                             : VecCreateMPIWithArray(comm, 1, local, global, NULL, made));
    }
    PetscFunctionReturn(0);
}

PetscErrorCode weight_set_up(KSP ksp, weight *W, double sign)
{
    MPI_Comm comm = PetscObjectComm((PetscObject)ksp);
    PetscInt row;
    PetscReal least;
    PetscReal most;
    PetscBool diagonal;
    bool symmetric;
    PetscFunctionBegin;
    PetscCall(MatCreateVecs(W->matrix, &W->diagonal, NULL));
    PetscCall(MatGetDiagonal(W->matrix, W->diagonal));
    PetscCall(create_carriers(W, comm));
    PetscCall(is_diagonal(W->matrix, W->diagonal, &diagonal));
    PetscCall(VecScale(W->diagonal, sign));
    PetscCall(VecMin(W->diagonal, &row, &least));
    PetscCall(VecMax(W->diagonal, NULL, &most));
    PetscCheck(least > 0, comm, PETSC_ERR_ARG_WRONG,
               NOT_SQD "in [M A; A' -N], %s(%" PetscInt_FMT ", %" PetscInt_FMT
                       ") is %g, but must be positive",
               W->name, row, row, least);
    W->identity = diagonal && least >= 1 && most <= 1;
    if (diagonal) {
        PetscFunctionReturn(0);
    }
    PetscCall(VecDestroy(&W->diagonal));
    PetscCall(are_transposes(W->matrix, W->matrix, &symmetric));
    PetscCheck(symmetric, comm, PETSC_ERR_ARG_WRONG, NOT_SQD "%s is not symmetric, or not finite",
               W->name);
    if (sign < 0) {
        PetscCall(negate(&W->matrix));
    }
    PetscCall(MatSetOption(W->matrix, MAT_SPD, PETSC_TRUE));
    PetscCall(factor(ksp, W));
    PetscFunctionReturn(0);
}

PetscErrorCode weight_multiply(const weight *W, Vec in, Vec out)
{
    return W->diagonal ? VecPointwiseMult(out, W->diagonal, in) : MatMult(W->matrix, in, out);
}

PetscErrorCode weight_divide(const weight *W, Vec in, Vec out)
{
    KSPConvergedReason reason;
    PetscFunctionBegin;
    if (W->diagonal) {
        PetscCall(VecPointwiseDivide(out, in, W->diagonal));
        PetscFunctionReturn(0);
    }
    PetscCall(KSPSolve(W->solver, in, out));
    PetscCall(KSPGetConvergedReason(W->solver, &reason));
    if (reason < 0 && reason != KSP_DIVERGED_ITS) {
        PetscCall(VecSetInf(out));
    }
    PetscFunctionReturn(0);
}
