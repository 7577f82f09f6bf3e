/* The weights that stand in for N, or for M if the roles are exchanged. */
#include "blocks.h"

/* Of the diagonal: keeps the factor of N + A' inv(diag M) A definite where K is singular. */
static const double SCHUR_SHIFT = 1e-10;

/* `auto` does not try that matrix if it takes more products than this for each entry of A. */
static const double MOST_PRODUCTS = 200;

static const double EXPECTED_FILL = 2; /* only a hint to PETSc */

/* The coupling of that side's equations, as A' inv(sqrt(diag M)) or its transpose. */
static PetscErrorCode scaled_coupling(const blocks *B, int which, Mat *made)
{
    const side *S = &B->side[which];
    Mat readable = NULL;
    Vec scales;
    PetscFunctionBegin;
    PetscCall(S->coupling ? readable_form(S->coupling, &readable) : 0);
    PetscCheck(readable, PetscObjectComm((PetscObject)S->in), PETSC_ERR_ARG_WRONG,
               "tricgdr: the weight is made from the entries of A, which cannot be read; put one "
               "in the preconditioning matrix, and use -ksp_tricgdr_weight given");
    PetscCall(MatDuplicate(readable, MAT_COPY_VALUES, made));
    PetscCall(MatDestroy(&readable));
    PetscCall(inverse_roots(B->side[1 - B->weighted].own.diagonal, 0, &scales));
    PetscCall(VecScale(scales, S->sign));
    PetscCall(which == B->weighted ? MatDiagonalScale(*made, NULL, scales)
                                   : MatDiagonalScale(*made, scales, NULL));
    PetscCall(VecDestroy(&scales));
    PetscFunctionReturn(0);
}

/* The diagonal of N + A' inv(diag M) A, or one where that is zero. */
static PetscErrorCode make_diagonal(blocks *B)
{
    block *W = &B->diagonal_weight;
    Mat At;
    PetscInt first;
    PetscInt end;
    double *diagonal;
    PetscFunctionBegin;
    PetscCall(scaled_coupling(B, B->weighted, &At));
    PetscCall(VecDuplicate(B->side[B->weighted].own.diagonal, &W->diagonal));
    PetscCall(VecCopy(B->side[B->weighted].own.diagonal, W->diagonal));
    PetscCall(MatGetOwnershipRange(At, &first, &end));
    PetscCall(VecGetArray(W->diagonal, &diagonal));
    for (PetscInt i = 0; i < end - first; i++) {
        PetscInt count;
        const double *values;
        PetscCall(MatGetRow(At, first + i, &count, NULL, &values));
        for (PetscInt e = 0; e < count; e++) {
            diagonal[i] += values[e] * values[e];
        }
        PetscCall(MatRestoreRow(At, first + i, &count, NULL, &values));
        diagonal[i] = diagonal[i] > 0 ? diagonal[i] : 1;
    }
    PetscCall(VecRestoreArray(W->diagonal, &diagonal));
    PetscCall(MatDestroy(&At));
    PetscFunctionReturn(0);
}

/* A row of A with k entries makes a dense block of k x k. */
static PetscErrorCode is_schur_affordable(const blocks *B, bool *found)
{
    Mat A;
    Mat own = B->side[B->weighted].own.matrix;
    PetscInt first;
    PetscInt end;
    double totals[2] = {0};
    PetscFunctionBegin;
    PetscCall(scaled_coupling(B, 1 - B->weighted, &A));
    PetscCall(MatGetOwnershipRange(A, &first, &end));
    for (PetscInt row = first; row < end; row++) {
        PetscInt count;
        PetscCall(MatGetRow(A, row, &count, NULL, NULL));
        totals[0] += (double)count;
        totals[1] += (double)count * (double)count;
        PetscCall(MatRestoreRow(A, row, &count, NULL, NULL));
    }
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, totals, 2, MPI_DOUBLE, MPI_SUM,
                               PetscObjectComm((PetscObject)A)));
    PetscCall(MatDestroy(&A));
    PetscCall(own ? readable_form(own, &A) : 0);
    *found = totals[1] <= MOST_PRODUCTS * totals[0] && (!own || A);
    PetscCall(MatDestroy(&A));
    PetscFunctionReturn(0);
}

static PetscErrorCode add_own_block(const block *own, Mat W)
{
    Mat readable = NULL;
    PetscFunctionBegin;
    if (own->matrix) {
        PetscCall(readable_form(own->matrix, &readable));
        PetscCheck(readable, PetscObjectComm((PetscObject)W), PETSC_ERR_ARG_WRONG,
                   "tricgdr: the weight `schur` needs the entries of %s", own->name);
        PetscCall(MatAXPY(W, 1, readable, DIFFERENT_NONZERO_PATTERN));
        PetscCall(MatDestroy(&readable));
    }
    PetscFunctionReturn(0);
}

PetscErrorCode weights_form_schur(KSP ksp, blocks *B)
{
    block *W = &B->sparse_weight;
    Mat A;
    Mat At;
    PetscFunctionBegin;
    if (W->diagonal) {
        PetscFunctionReturn(0);
    }
    PetscCall(scaled_coupling(B, 1 - B->weighted, &A));
    PetscCall(scaled_coupling(B, B->weighted, &At));
    PetscCall(MatMatMult(At, A, MAT_INITIAL_MATRIX, EXPECTED_FILL, &W->matrix));
    PetscCall(MatProductClear(W->matrix));
    PetscCall(MatDestroy(&A));
    PetscCall(MatDestroy(&At));
    PetscCall(add_own_block(&B->side[B->weighted].own, W->matrix));
    PetscCall(VecDuplicate(B->diagonal_weight.diagonal, &W->diagonal));
    PetscCall(VecAXPBY(W->diagonal, 1 + SCHUR_SHIFT, 0, B->diagonal_weight.diagonal));
    PetscCall(MatSetOption(W->matrix, MAT_NEW_NONZERO_ALLOCATION_ERR, PETSC_FALSE));
    PetscCall(MatDiagonalSet(W->matrix, W->diagonal, INSERT_VALUES));
    PetscCall(block_set_up(ksp, W, 1));
    PetscFunctionReturn(0);
}

/* The side's block of the preconditioning matrix, of either sign. */
static PetscErrorCode take_given(KSP ksp, blocks *B)
{
    MPI_Comm comm = PetscObjectComm((PetscObject)ksp);
    const side *S = &B->side[B->weighted];
    block *W = &B->sparse_weight;
    Mat given;
    Mat whole;
    Vec scales;
    double trace;
    int symmetry;
    PetscFunctionBegin;
    PetscCall(KSPGetOperators(ksp, NULL, &given));
    PetscCall(readable_form(given, &whole));
    PetscCall(MatCreateSubMatrix(whole ? whole : given, S->rows, S->rows, MAT_INITIAL_MATRIX,
                                 &W->matrix));
    PetscCall(MatDestroy(&whole));
    PetscCall(VecDuplicate(S->in, &W->diagonal));
    PetscCall(MatGetDiagonal(W->matrix, W->diagonal));
    PetscCall(VecSum(W->diagonal, &trace));
    PetscCall(inverse_roots(W->diagonal, 1, &scales));
    PetscCall(compare_transposes(W->matrix, W->matrix, scales, scales, &symmetry));
    PetscCall(VecDestroy(&scales));
    PetscCall(symmetry == 1 ? block_set_up(ksp, W, trace < 0 ? -1 : 1) : 0);
    PetscCheck(symmetry == 1 && !W->semidefinite, comm, PETSC_ERR_ARG_WRONG,
               "tricgdr: the weight, which is %s's block of the preconditioning matrix, must be "
               "symmetric and definite",
               S->own.name);
    PetscFunctionReturn(0);
}

/* The methods iterate on a semidefinite block, or else on the smaller. */
static PetscErrorCode choose_side(KSP ksp, blocks *B)
{
    const side *M = &B->side[OF_M];
    const side *N = &B->side[OF_N];
    PetscInt m;
    PetscInt n;
    PetscFunctionBegin;
    PetscCheck(!M->own.semidefinite || !N->own.semidefinite, PetscObjectComm((PetscObject)ksp),
               PETSC_ERR_ARG_WRONG,
               "tricgdr: M and N are both semidefinite, so only a factor of the operator solves: "
               "use -ksp_type preonly -pc_type lu, or tricgd's --method direct or auto");
    PetscCall(ISGetSize(M->rows, &m));
    PetscCall(ISGetSize(N->rows, &n));
    B->weighted = M->own.semidefinite || (!N->own.semidefinite && m < n) ? OF_M : OF_N;
    PetscFunctionReturn(0);
}

PetscErrorCode weights_prepare(KSP ksp, blocks *B, tricg_weight asked, tricg_weight kinds[3],
                               int *count)
{
    PetscFunctionBegin;
    PetscCall(choose_side(ksp, B));
    const block *own = &B->side[B->weighted].own;
    if (asked == TRICG_WEIGHT_DEFAULT) {
        asked = own->semidefinite ? TRICG_WEIGHT_AUTO : TRICG_WEIGHT_N;
    }
    PetscCheck(
        asked != TRICG_WEIGHT_N || !own->semidefinite, PetscObjectComm((PetscObject)ksp),
        PETSC_ERR_ARG_WRONG,
        "tricgdr: %s is semidefinite, so it cannot be the weight; use -ksp_tricgdr_weight auto",
        own->name);
    PetscCall(asked == TRICG_WEIGHT_N       ? 0
              : asked == TRICG_WEIGHT_GIVEN ? take_given(ksp, B)
                                            : make_diagonal(B));
    kinds[0] = asked == TRICG_WEIGHT_AUTO ? TRICG_WEIGHT_DIAGONAL : asked;
    *count = 1;
    if (asked == TRICG_WEIGHT_AUTO) {
        bool affordable;
        PetscCall(is_schur_affordable(B, &affordable));
        kinds[*count] = TRICG_WEIGHT_N;
        *count += !own->semidefinite;
        kinds[*count] = TRICG_WEIGHT_SCHUR;
        *count += affordable;
    }
    PetscFunctionReturn(0);
}
