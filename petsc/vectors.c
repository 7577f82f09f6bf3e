/* Between the operator's vectors, which may be of any type, and libtricg's arrays. */
#include "blocks.h"

static PetscErrorCode copy_values(Vec from, Vec to)
{
    PetscInt length;
    const double *source;
    double *target;
    PetscFunctionBegin;
    PetscCall(VecGetLocalSize(from, &length));
    PetscCall(VecGetArrayRead(from, &source));
    PetscCall(VecGetArray(to, &target));
    PetscCall(PetscArraycpy(target, source, length));
    PetscCall(VecRestoreArray(to, &target));
    PetscCall(VecRestoreArrayRead(from, &source));
    PetscFunctionReturn(0);
}

typedef enum direction { UNKNOWNS_IN, EQUATIONS_IN, UNKNOWNS_OUT } direction;

/* `values` has one side after the other. */
static PetscErrorCode transfer(const blocks *B, Vec whole, double *values, direction way)
{
    PetscFunctionBegin;
    for (const side *S = B->side; S < B->side + 2; S++) {
        Vec part;
        PetscInt length;
        PetscCall(ISGetLocalSize(S->rows, &length));
        PetscCall(VecPlaceArray(S->out, values));
        PetscCall(VecGetSubVector(whole, S->rows, &part));
        PetscCall(way == UNKNOWNS_OUT ? VecCopy(S->out, part) : VecCopy(part, S->out));
        PetscCall(VecRestoreSubVector(whole, S->rows, &part));
        PetscCall(VecScale(S->out, way == EQUATIONS_IN ? S->sign : 1));
        PetscCall(VecResetArray(S->out));
        values += length;
    }
    PetscFunctionReturn(0);
}

/* PETSc's quotient is zero where the divisor is. */
PetscErrorCode gather_right_hand_side(const blocks *B, Mat K, Vec rhs, Vec whole, double *f)
{
    Vec left;
    Vec known;
    PetscFunctionBegin;
    PetscCall(VecDuplicate(whole, &left));
    PetscCall(copy_values(rhs, left));
    if (B->dirichlet_rows > 0) {
        PetscCall(VecDuplicate(whole, &known));
        PetscCall(VecPointwiseDivide(whole, left, B->dirichlet));
        PetscCall(MatMult(K, whole, known));
        PetscCall(VecAXPY(left, -1, known));
        PetscCall(VecDestroy(&known));
    }
    PetscCall(B->row_signs ? VecPointwiseMult(left, left, B->row_signs) : 0);
    PetscCall(transfer(B, left, f, EQUATIONS_IN));
    PetscCall(VecDestroy(&left));
    PetscFunctionReturn(0);
}

PetscErrorCode measure_dirichlet_rows(const blocks *B, Vec whole, Vec guess, double *norm)
{
    Vec scales;
    Vec error;
    PetscFunctionBegin;
    *norm = 0;
    if (B->dirichlet_rows > 0) {
        PetscCall(inverse_roots(B->dirichlet, 0, &scales));
        PetscCall(VecDuplicate(whole, &error));
        PetscCall(guess ? copy_values(guess, error) : VecSet(error, 0));
        PetscCall(VecAXPY(error, -1, whole));
        PetscCall(VecPointwiseDivide(error, error, scales));
        PetscCall(VecNorm(error, NORM_2, norm));
        PetscCall(VecDestroy(&scales));
        PetscCall(VecDestroy(&error));
    }
    PetscFunctionReturn(0);
}

PetscErrorCode gather_guess(const blocks *B, Mat K, Vec guess, double *z)
{
    Vec copy;
    PetscFunctionBegin;
    PetscCall(create_row_vector(K, &copy));
    PetscCall(copy_values(guess, copy));
    PetscCall(transfer(B, copy, z, UNKNOWNS_IN));
    PetscCall(VecDestroy(&copy));
    PetscFunctionReturn(0);
}

PetscErrorCode scatter_solution(const blocks *B, double *z, Vec whole, Vec solution)
{
    PetscFunctionBegin;
    PetscCall(transfer(B, whole, z, UNKNOWNS_OUT));
    PetscCall(copy_values(whole, solution));
    PetscFunctionReturn(0);
}
