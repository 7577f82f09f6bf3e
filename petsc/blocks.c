/* From the operator to its four blocks. */
#include "plugin.h"

#include <petsc/private/petscimpl.h>

static PetscErrorCode is_nest(Mat K, PetscBool *found)
{
    PetscInt rows = 0;
    PetscInt cols = 0;
    PetscFunctionBegin;
    PetscCall(PetscObjectTypeCompare((PetscObject)K, MATNEST, found));
    if (*found) {
        PetscCall(MatNestGetSize(K, &rows, &cols));
        PetscCheck(rows == 2 && cols == 2, PetscObjectComm((PetscObject)K), PETSC_ERR_ARG_WRONG,
                   "tricgdr: a MATNEST must be 2 x 2, not %" PetscInt_FMT " x %" PetscInt_FMT, rows,
                   cols);
    }
    PetscFunctionReturn(0);
}

/* A nest does not notice when one of its blocks changes. */
PetscErrorCode version_of(Mat K, version *found)
{
    Mat parts[5] = {K};
    PetscBool nested;
    PetscFunctionBegin;
    PetscCall(is_nest(K, &nested));
    *found = (version){0};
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

static PetscErrorCode split_nest(MPI_Comm comm, blocks *B, Mat K)
{
    Mat **parts;
    IS rows[2];
    Vec diagonal;
    PetscScalar trace;
    PetscFunctionBegin;
    PetscCall(MatNestGetSubMats(K, NULL, NULL, &parts));
    PetscCheck(parts[0][0] && parts[1][1], comm, PETSC_ERR_ARG_WRONG,
               "tricgdr: the operator is not quasi-definite: its block %s is zero; regularise it "
               "with a small multiple of the identity",
               parts[0][0] ? "N" : "M");
    PetscCheck(!parts[0][1] == !parts[1][0], comm, PETSC_ERR_ARG_WRONG,
               "tricgdr: the operator is not symmetric: one of its off-diagonal blocks is missing");
    PetscCall(MatNestGetISs(K, rows, NULL));
    B->M.rows = rows[0];
    B->N.rows = rows[1];
    B->M.matrix = parts[0][0];
    B->upper = parts[0][1];
    B->lower = parts[1][0];
    B->N.matrix = parts[1][1];
    PetscObject held[] = {(PetscObject)rows[0],  (PetscObject)rows[1],  (PetscObject)B->M.matrix,
                          (PetscObject)B->upper, (PetscObject)B->lower, (PetscObject)B->N.matrix};
    for (int i = 0; i < 6; i++) {
        PetscCall(PetscObjectReference(held[i]));
    }
    PetscCall(MatCreateVecs(B->M.matrix, &diagonal, NULL));
    PetscCall(MatGetDiagonal(B->M.matrix, diagonal));
    PetscCall(VecSum(diagonal, &trace));
    PetscCall(VecDestroy(&diagonal));
    B->sign = trace < 0 ? -1 : 1;
    PetscFunctionReturn(0);
}

static PetscErrorCode split_by_sign(MPI_Comm comm, blocks *B, Mat K)
{
    Vec diagonal;
    Vec zero;
    PetscInt counts[3];
    PetscFunctionBegin;
    PetscCall(MatCreateVecs(K, &diagonal, &zero));
    PetscCall(MatGetDiagonal(K, diagonal));
    PetscCall(VecSet(zero, 0));
    PetscCall(VecWhichGreaterThan(diagonal, zero, &B->M.rows));
    PetscCall(VecWhichLessThan(diagonal, zero, &B->N.rows));
    PetscCall(ISGetSize(B->M.rows, &counts[0]));
    PetscCall(ISGetSize(B->N.rows, &counts[1]));
    PetscCall(VecGetSize(diagonal, &counts[2]));
    PetscCall(VecDestroy(&diagonal));
    PetscCall(VecDestroy(&zero));
    PetscCheck(counts[0] + counts[1] == counts[2], comm, PETSC_ERR_ARG_WRONG,
               "tricgdr: the operator is not quasi-definite: %" PetscInt_FMT
               " entries of its diagonal are zero or NaN; "
               "regularise a zero block with a small multiple of the identity",
               counts[2] - counts[0] - counts[1]);

    /* Only AIJ gives any submatrix, and holds both triangles. */
    Mat whole = K;
    PetscBool is_aij;
    PetscCall(PetscObjectBaseTypeCompareAny((PetscObject)K, &is_aij, MATSEQAIJ, MATMPIAIJ, ""));
    PetscCall(is_aij ? PetscObjectReference((PetscObject)K)
                     : MatConvert(K, MATAIJ, MAT_INITIAL_MATRIX, &whole));
    PetscCall(MatCreateSubMatrix(whole, B->M.rows, B->M.rows, MAT_INITIAL_MATRIX, &B->M.matrix));
    PetscCall(MatCreateSubMatrix(whole, B->M.rows, B->N.rows, MAT_INITIAL_MATRIX, &B->upper));
    PetscCall(MatCreateSubMatrix(whole, B->N.rows, B->M.rows, MAT_INITIAL_MATRIX, &B->lower));
    PetscCall(MatCreateSubMatrix(whole, B->N.rows, B->N.rows, MAT_INITIAL_MATRIX, &B->N.matrix));
    PetscCall(MatDestroy(&whole));
    B->sign = 1;
    PetscFunctionReturn(0);
}

PetscErrorCode are_transposes(Mat X, Mat Y, bool *found)
{
    enum { U, V, XV, YU, COUNT };
    Vec w[COUNT];
    PetscScalar dots[2];
    PetscReal norms[COUNT];
    PetscRandom random;
    PetscFunctionBegin;
    PetscCall(MatCreateVecs(X, &w[V], &w[XV]));
    PetscCall(MatCreateVecs(Y, &w[U], &w[YU]));
    PetscCall(PetscRandomCreate(PetscObjectComm((PetscObject)X), &random));
    PetscCall(PetscRandomSetType(random, PETSCRANDER48));
    PetscCall(PetscRandomSetInterval(random, -1, 1));
    PetscCall(VecSetRandom(w[U], random));
    PetscCall(VecSetRandom(w[V], random));
    PetscCall(PetscRandomDestroy(&random));
    PetscCall(MatMult(X, w[V], w[XV]));
    PetscCall(MatMult(Y, w[U], w[YU]));
    PetscCall(VecDot(w[U], w[XV], &dots[0]));
    PetscCall(VecDot(w[V], w[YU], &dots[1]));
    for (int i = 0; i < COUNT; i++) {
        PetscCall(VecNorm(w[i], NORM_2, &norms[i]));
        PetscCall(VecDestroy(&w[i]));
    }
    *found = fabs(dots[0] - dots[1]) <= 1e-11 * (norms[U] * norms[XV] + norms[V] * norms[YU]);
    PetscFunctionReturn(0);
}

PetscErrorCode blocks_set_up(KSP ksp, blocks *B, Mat K)
{
    MPI_Comm comm = PetscObjectComm((PetscObject)ksp);
    PetscBool nested;
    bool symmetric = true;
    PetscFunctionBegin;
    PetscCall(is_nest(K, &nested));
    PetscCall((nested ? split_nest : split_by_sign)(comm, B, K));
    if (B->upper) {
        PetscCall(are_transposes(B->upper, B->lower, &symmetric));
    }
    PetscCheck(symmetric, comm, PETSC_ERR_ARG_WRONG,
               "tricgdr: the operator is not symmetric, or not finite: its off-diagonal blocks are "
               "not each other's transposes");
    PetscCall(weight_set_up(ksp, &B->M, B->sign));
    PetscCall(weight_set_up(ksp, &B->N, -B->sign));
    PetscFunctionReturn(0);
}

PetscErrorCode blocks_reset(blocks *B)
{
    PetscFunctionBegin;
    for (int i = 0; i < 2; i++) {
        weight *W = i == 0 ? &B->M : &B->N;
        PetscCall(ISDestroy(&W->rows));
        PetscCall(MatDestroy(&W->matrix));
        PetscCall(VecDestroy(&W->diagonal));
        PetscCall(VecDestroy(&W->in));
        PetscCall(VecDestroy(&W->out));
        PetscCall(KSPReset(W->solver));
    }
    PetscCall(MatDestroy(&B->upper));
    PetscCall(MatDestroy(&B->lower));
    B->failure = 0;
    PetscFunctionReturn(0);
}
