/* From the operator to its four blocks. */
#include "blocks.h"

static PetscErrorCode drop_parts(blocks *B)
{
    PetscFunctionBegin;
    for (side *S = B->side; S < B->side + 2; S++) {
        PetscCall(ISDestroy(&S->rows));
        PetscCall(MatDestroy(&S->coupling));
        PetscCall(VecDestroy(&S->in));
        PetscCall(VecDestroy(&S->out));
        PetscCall(block_reset(&S->own));
    }
    PetscFunctionReturn(0);
}

static PetscErrorCode create_vectors(MPI_Comm comm, side *S)
{
    PetscInt local;
    PetscInt global;
    PetscMPIInt ranks;
    PetscFunctionBegin;
    PetscCall(ISGetLocalSize(S->rows, &local));
    PetscCall(ISGetSize(S->rows, &global));
    PetscCallMPI(MPI_Comm_size(comm, &ranks));
    for (int i = 0; i < 2; i++) {
        Vec *made = i == 0 ? &S->in : &S->out;
        PetscCall(ranks == 1 ? VecCreateSeqWithArray(comm, 1, local, NULL, made)
                             : VecCreateMPIWithArray(comm, 1, local, global, NULL, made));
    }
    PetscCall(VecDuplicate(S->in, &S->own.diagonal));
    PetscCall(S->own.matrix ? MatGetDiagonal(S->own.matrix, S->own.diagonal)
                            : VecSet(S->own.diagonal, 0));
    PetscFunctionReturn(0);
}

static PetscErrorCode take_nest(MPI_Comm comm, blocks *B, Mat K)
{
    Mat **parts;
    IS rows[2];
    PetscFunctionBegin;
    PetscCall(MatNestGetSubMats(K, NULL, NULL, &parts));
    PetscCall(MatNestGetISs(K, rows, NULL));
    for (int i = OF_M; i <= OF_N; i++) {
        side *S = &B->side[i];
        S->rows = rows[i];
        S->own.matrix = parts[i][i];
        S->coupling = parts[i][1 - i];
        PetscCall(PetscObjectReference((PetscObject)S->rows));
        PetscCall(PetscObjectReference((PetscObject)S->own.matrix));
        PetscCall(PetscObjectReference((PetscObject)S->coupling));
        PetscCall(create_vectors(comm, S));
    }
    PetscFunctionReturn(0);
}

static PetscErrorCode take_marked(MPI_Comm comm, blocks *B, Mat K, Vec marks)
{
    Vec zero;
    PetscFunctionBegin;
    PetscCall(VecDuplicate(marks, &zero));
    PetscCall(VecSet(zero, 0));
    PetscCall(VecWhichGreaterThan(marks, zero, &B->side[OF_M].rows));
    PetscCall(VecWhichLessThan(marks, zero, &B->side[OF_N].rows));
    PetscCall(VecDestroy(&zero));
    for (int i = OF_M; i <= OF_N; i++) {
        side *S = &B->side[i];
        PetscCall(MatCreateSubMatrix(K, S->rows, S->rows, MAT_INITIAL_MATRIX, &S->own.matrix));
        PetscCall(
            MatCreateSubMatrix(K, S->rows, B->side[1 - i].rows, MAT_INITIAL_MATRIX, &S->coupling));
        PetscCall(create_vectors(comm, S));
    }
    PetscFunctionReturn(0);
}

/* The scales are positive but for the Dirichlet rows. */
static PetscErrorCode mark_as_nested(blocks *B, Vec scales)
{
    Vec part;
    PetscFunctionBegin;
    PetscCall(VecGetSubVector(scales, B->side[OF_N].rows, &part));
    PetscCall(VecScale(part, -1));
    PetscCall(VecRestoreSubVector(scales, B->side[OF_N].rows, &part));
    PetscCall(drop_parts(B));
    PetscFunctionReturn(0);
}

static PetscErrorCode mark_by_signs(blocks *B, Mat *K, Vec scales)
{
    Mat copy;
    PetscFunctionBegin;
    PetscCall(find_row_signs(B, *K, scales));
    if (B->row_signs) {
        PetscCall(MatDuplicate(*K, MAT_COPY_VALUES, &copy));
        PetscCall(MatDestroy(K));
        *K = copy;
        PetscCall(MatDiagonalScale(*K, B->row_signs, NULL));
    }
    PetscCall(find_sides(B, *K, scales));
    PetscFunctionReturn(0);
}

static PetscErrorCode split_by_rows(MPI_Comm comm, blocks *B, Mat *K, bool nested)
{
    Vec marks;
    PetscFunctionBegin;
    PetscCall(create_row_vector(*K, &marks));
    PetscCall(find_dirichlet_rows(B, *K, marks));
    PetscCall(nested ? mark_as_nested(B, marks) : mark_by_signs(B, K, marks));
    PetscCall(take_marked(comm, B, *K, marks));
    PetscCall(VecDestroy(&marks));
    PetscFunctionReturn(0);
}

/* A nest's own blocks are used if they will do, so that an inner solver sees all that they carry.
 */
PetscErrorCode blocks_set_up(KSP ksp, blocks *B, Mat K)
{
    MPI_Comm comm = PetscObjectComm((PetscObject)ksp);
    char fault[FAULT_LENGTH] = "must be a MATNEST, or have entries that can be read";
    PetscBool nested;
    Mat whole = NULL;
    PetscFunctionBegin;
    PetscCall(is_nest(K, &nested));
    if (nested) {
        PetscCall(take_nest(comm, B, K));
        PetscCall(blocks_orient(B, fault));
    }
    PetscCall(*fault ? readable_form(K, &whole) : 0);
    if (whole) {
        PetscCall(split_by_rows(comm, B, &whole, nested));
        PetscCall(MatDestroy(&whole));
        PetscCall(blocks_orient(B, fault));
    }
    PetscCheck(!*fault, comm, PETSC_ERR_ARG_WRONG, "tricgdr: the operator %s", fault);
    PetscCall(block_set_up(ksp, &B->side[OF_M].own, B->side[OF_M].sign));
    PetscCall(block_set_up(ksp, &B->side[OF_N].own, -B->side[OF_N].sign));
    PetscFunctionReturn(0);
}

PetscErrorCode blocks_reset(blocks *B)
{
    PetscFunctionBegin;
    PetscCall(drop_parts(B));
    PetscCall(block_reset(&B->diagonal_weight));
    PetscCall(block_reset(&B->sparse_weight));
    PetscCall(VecDestroy(&B->dirichlet));
    PetscCall(VecDestroy(&B->row_signs));
    B->dirichlet_rows = B->negated_rows = 0;
    B->failure = 0;
    PetscFunctionReturn(0);
}
