/* Whether a sparse block is definite, semidefinite or neither, as far as its inner solver shows. */
#include "blocks.h"

/* Least eigenvalues of a block with a unit diagonal. Cholesky's method passes or fails one that is
 * within the first of zero by luck. The second bounds what assembling may add to that. */
static const double SEMIDEFINITE = 1e-14;
static const double NEARLY_SINGULAR = 1e-12;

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
static PetscErrorCode factor_shifted(const block *X, inner_outcome *found)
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
    PetscCall(inner_set_up(X->solver, shifted, found));
    PetscCall(KSPReset(X->solver));
    PetscCall(MatDestroy(&shifted));
    PetscCall(VecDestroy(&shift));
    PetscFunctionReturn(0);
}

PetscErrorCode block_factor(KSP ksp, block *X)
{
    MPI_Comm comm = PetscObjectComm((PetscObject)ksp);
    inner_outcome found = {0};
    PetscFunctionBegin;
    PetscCall(X->solver ? 0 : inner_create(ksp, X));
    PetscCall(X->semidefinite ? 0 : annuls_constants(X, &X->semidefinite));
    if (!X->semidefinite) {
        PetscCall(inner_set_up(X->solver, X->matrix, &found));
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
