/* M, N or a weight: its kind, its product and its inverse. */
#include "blocks.h"

/* A product tells for any type of matrix. `hollow` means entries in a row with no diagonal. */
static PetscErrorCode inspect(const block *X, bool *sparse, bool *hollow)
{
    Vec x;
    Vec Xx;
    PetscInt length;
    const double *values[3];
    int found[2] = {0};
    PetscFunctionBegin;
    PetscCall(VecDuplicate(X->diagonal, &x));
    PetscCall(VecDuplicate(X->diagonal, &Xx));
    PetscCall(VecGetLocalSize(x, &length));
    PetscCall(randomise(x, NULL, 1));
    PetscCall(MatMult(X->matrix, x, Xx));
    Vec read[] = {X->diagonal, x, Xx};
    for (int k = 0; k < 3; k++) {
        PetscCall(VecGetArrayRead(read[k], &values[k]));
    }
    for (PetscInt i = 0; i < length; i++) {
        found[0] |= values[0][i] * values[1][i] != values[2][i];
        found[1] |= values[0][i] == 0 && values[2][i] != 0;
    }
    for (int k = 0; k < 3; k++) {
        PetscCall(VecRestoreArrayRead(read[k], &values[k]));
    }
    PetscCallMPI(
        MPI_Allreduce(MPI_IN_PLACE, found, 2, MPI_INT, MPI_LOR, PetscObjectComm((PetscObject)x)));
    PetscCall(VecDestroy(&x));
    PetscCall(VecDestroy(&Xx));
    *sparse = found[0];
    *hollow = found[1];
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

PetscErrorCode block_set_up(KSP ksp, block *X, double sign)
{
    PetscReal least;
    PetscReal most;
    bool sparse = false;
    bool hollow = false;
    PetscFunctionBegin;
    PetscCall(X->matrix ? inspect(X, &sparse, &hollow) : 0);
    PetscCheck(!hollow, PetscObjectComm((PetscObject)ksp), PETSC_ERR_ARG_WRONG,
               NOT_SQD
               "%s is indefinite, for it has entries in a row whose diagonal is zero; if that "
               "is a multiplier's, use -ksp_type preonly -pc_type lu, or tricgd's --method direct",
               X->name);
    PetscCall(VecScale(X->diagonal, sign));
    PetscCall(VecMin(X->diagonal, NULL, &least));
    PetscCall(VecMax(X->diagonal, NULL, &most));
    X->identity = !sparse && least >= 1 && most <= 1;
    X->semidefinite = least <= 0;
    if (!sparse) {
        PetscCall(MatDestroy(&X->matrix));
        PetscFunctionReturn(0);
    }
    PetscCall(sign < 0 ? negate(&X->matrix) : 0);
    PetscCall(block_factor(ksp, X));
    PetscFunctionReturn(0);
}

PetscErrorCode block_multiply(const block *X, Vec in, Vec out)
{
    return X->matrix ? MatMult(X->matrix, in, out) : VecPointwiseMult(out, X->diagonal, in);
}

PetscErrorCode block_divide(const block *X, Vec in, Vec out)
{
    KSPConvergedReason reason;
    PetscFunctionBegin;
    if (!X->matrix) {
        PetscCall(VecPointwiseDivide(out, in, X->diagonal));
        PetscFunctionReturn(0);
    }
    PetscCall(KSPSolve(X->solver, in, out));
    PetscCall(KSPGetConvergedReason(X->solver, &reason));
    if (reason < 0 && reason != KSP_DIVERGED_ITS) {
        PetscCall(VecSet(out, INFINITY));
    }
    PetscFunctionReturn(0);
}

PetscErrorCode block_reset(block *X)
{
    PetscFunctionBegin;
    PetscCall(MatDestroy(&X->matrix));
    PetscCall(VecDestroy(&X->diagonal));
    PetscCall(X->solver ? KSPReset(X->solver) : 0);
    PetscFunctionReturn(0);
}
