/* What can be asked of a matrix of any type. */
#include "blocks.h"

PetscErrorCode is_nest(Mat K, PetscBool *found)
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

/* PETSc would convert one of these by a product for each column. */
static PetscErrorCode note_opaque(Mat X, bool *opaque)
{
    PetscBool found = PETSC_FALSE;
    PetscFunctionBegin;
    if (X) {
        PetscCall(PetscObjectTypeCompareAny((PetscObject)X, &found, MATSHELL, MATPYTHON, MATMFFD,
                                            MATCOMPOSITE, MATSCHURCOMPLEMENT, ""));
    }
    *opaque = *opaque || found;
    PetscFunctionReturn(0);
}

PetscErrorCode readable_form(Mat X, Mat *aij)
{
    PetscBool nested;
    PetscBool is_aij;
    bool opaque = false;
    PetscFunctionBegin;
    PetscCall(PetscObjectTypeCompare((PetscObject)X, MATNEST, &nested));
    PetscCall(note_opaque(X, &opaque));
    for (int i = 0; nested && i < 4; i++) {
        Mat part;
        PetscCall(MatNestGetSubMat(X, i / 2, i % 2, &part));
        PetscCall(note_opaque(part, &opaque));
    }
    PetscCall(PetscObjectBaseTypeCompareAny((PetscObject)X, &is_aij, MATSEQAIJ, MATMPIAIJ, ""));
    *aij = is_aij ? X : NULL;
    PetscCall(is_aij || opaque ? PetscObjectReference((PetscObject)*aij)
                               : MatConvert(X, MATAIJ, MAT_INITIAL_MATRIX, aij));
    PetscFunctionReturn(0);
}

PetscErrorCode create_row_vector(Mat X, Vec *made)
{
    PetscInt local;
    PetscFunctionBegin;
    PetscCall(MatGetLocalSize(X, &local, NULL));
    PetscCall(VecCreate(PetscObjectComm((PetscObject)X), made));
    PetscCall(VecSetSizes(*made, local, PETSC_DETERMINE));
    PetscCall(VecSetType(*made, VECSTANDARD));
    PetscFunctionReturn(0);
}

PetscErrorCode randomise(Vec x, Vec scales, int seed)
{
    MPI_Comm comm = PetscObjectComm((PetscObject)x);
    PetscMPIInt rank;
    PetscRandom random;
    PetscFunctionBegin;
    PetscCallMPI(MPI_Comm_rank(comm, &rank));
    PetscCall(PetscRandomCreate(comm, &random));
    PetscCall(PetscRandomSetType(random, PETSCRANDER48));
    PetscCall(PetscRandomSetSeed(random, 7919UL * (unsigned long)rank + (unsigned long)seed));
    PetscCall(PetscRandomSeed(random));
    PetscCall(PetscRandomSetInterval(random, -1, 1));
    PetscCall(VecSetRandom(x, random));
    PetscCall(PetscRandomDestroy(&random));
    PetscCall(scales ? VecPointwiseMult(x, x, scales) : 0);
    PetscFunctionReturn(0);
}

PetscErrorCode inverse_roots(Vec diagonal, double otherwise, Vec *made)
{
    PetscInt length;
    double *values;
    PetscFunctionBegin;
    PetscCall(VecDuplicate(diagonal, made));
    PetscCall(VecCopy(diagonal, *made));
    PetscCall(VecGetLocalSize(*made, &length));
    PetscCall(VecGetArray(*made, &values));
    for (PetscInt i = 0; i < length; i++) {
        values[i] = values[i] == 0 ? otherwise : 1 / sqrt(fabs(values[i]));
    }
    PetscCall(VecRestoreArray(*made, &values));
    PetscFunctionReturn(0);
}

/* u'X v, and what its rounding is a part of. */
static PetscErrorCode bilinear(Mat X, Vec u, Vec row_scales, Vec v, double *value, double *size)
{
    Vec Xv;
    PetscFunctionBegin;
    PetscCall(VecDuplicate(u, &Xv));
    PetscCall(MatMult(X, v, Xv));
    PetscCall(VecDot(u, Xv, value));
    PetscCall(VecPointwiseMult(Xv, Xv, row_scales));
    PetscCall(VecNorm(Xv, NORM_2, size));
    PetscCall(VecDestroy(&Xv));
    PetscInt rows;
    PetscCall(VecGetSize(u, &rows));
    *size *= sqrt((double)rows / 3); /* the expected norm of u without its scales */
    PetscFunctionReturn(0);
}

PetscErrorCode compare_transposes(Mat X, Mat Y, Vec row_scales, Vec col_scales, int *sign)
{
    Vec u;
    Vec v;
    double values[2];
    double sizes[2];
    PetscFunctionBegin;
    PetscCall(VecDuplicate(row_scales, &u));
    PetscCall(VecDuplicate(col_scales, &v));
    PetscCall(randomise(u, row_scales, 1));
    PetscCall(randomise(v, col_scales, 2));
    PetscCall(bilinear(X, u, row_scales, v, &values[0], &sizes[0]));
    PetscCall(bilinear(Y, v, col_scales, u, &values[1], &sizes[1]));
    PetscCall(VecDestroy(&u));
    PetscCall(VecDestroy(&v));
    double rounding = 1e-11 * (sizes[0] + sizes[1]);
    *sign = !isfinite(rounding)                       ? 0
            : fabs(values[0] - values[1]) <= rounding ? 1
            : fabs(values[0] + values[1]) <= rounding ? -1
                                                      : 0;
    PetscFunctionReturn(0);
}
