/* Between the operator's vectors, which may be of any type, and libtricg's arrays.
 *
 * With the Dirichlet rows first, the operator is [D 0; C S K], where K is libtricg's and S is
 * signs. Its transpose is [D C'; 0 K S]: there the signs go with the unknowns, and D's rows come
 * last.
 */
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

/* Zero where the divisor is, which VecPointwiseDivide does not promise. */
static PetscErrorCode divide_or_clear(Vec x, Vec divisors)
{
    PetscInt length;
    const double *divisor;
    double *value;
    PetscFunctionBegin;
    PetscCall(VecGetLocalSize(x, &length));
    PetscCall(VecGetArrayRead(divisors, &divisor));
    PetscCall(VecGetArray(x, &value));
    for (PetscInt i = 0; i < length; i++) {
        value[i] = divisor[i] == 0 ? 0 : value[i] / divisor[i];
    }
    PetscCall(VecRestoreArray(x, &value));
    PetscCall(VecRestoreArrayRead(divisors, &divisor));
    PetscFunctionReturn(0);
}

typedef enum direction { UNKNOWNS_IN, EQUATIONS_IN, UNKNOWNS_OUT } direction;

/* `values` has one side after the other. Coming in, `whole` is spoilt. */
static PetscErrorCode transfer(const blocks *B, Vec whole, double *values, direction way)
{
    bool takes_signs = (way == EQUATIONS_IN) != B->transposed;
    Vec row_signs = takes_signs ? B->row_signs : NULL;
    PetscFunctionBegin;

    /* On the way out this is undone for the Dirichlet rows, which are not overwritten. */
    PetscCall(row_signs ? VecPointwiseMult(whole, whole, row_signs) : 0);
    for (const side *S = B->side; S < B->side + 2; S++) {
        Vec part;
        PetscInt length;
        PetscCall(ISGetLocalSize(S->rows, &length));
        PetscCall(VecPlaceArray(S->out, values));
        PetscCall(VecGetSubVector(whole, S->rows, &part));
        Vec target = way == UNKNOWNS_OUT ? part : S->out;
        PetscCall(VecCopy(way == UNKNOWNS_OUT ? S->out : part, target));
        PetscCall(VecScale(target, takes_signs ? S->sign : 1));
        PetscCall(VecRestoreSubVector(whole, S->rows, &part));
        PetscCall(VecResetArray(S->out));
        values += length;
    }
    PetscCall(row_signs && way == UNKNOWNS_OUT ? VecPointwiseMult(whole, whole, row_signs) : 0);
    PetscFunctionReturn(0);
}

PetscErrorCode gather_right_hand_side(const blocks *B, Mat K, Vec rhs, Vec whole, double *f)
{
    Vec left;
    Vec known;
    PetscFunctionBegin;
    PetscCall(VecDuplicate(whole, &left));
    PetscCall(copy_values(rhs, left));
    if (B->dirichlet_rows > 0) {
        PetscCall(VecCopy(left, whole));
        PetscCall(divide_or_clear(whole, B->dirichlet));
    }
    if (B->dirichlet_rows > 0 && !B->transposed) {
        PetscCall(VecDuplicate(whole, &known));
        PetscCall(MatMult(K, whole, known));
        PetscCall(VecAXPY(left, -1, known));
        PetscCall(VecDestroy(&known));
    }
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
        PetscCall(divide_or_clear(error, scales));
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

PetscErrorCode complete_transposed(const blocks *B, Mat K, Vec rhs, Vec solution)
{
    Vec residual;
    Vec change;
    PetscFunctionBegin;
    if (B->transposed && B->dirichlet_rows > 0) {
        PetscCall(VecDuplicate(solution, &residual));
        PetscCall(VecDuplicate(B->dirichlet, &change));
        PetscCall(MatMultTranspose(K, solution, residual));
        PetscCall(VecAYPX(residual, -1, rhs));
        PetscCall(copy_values(residual, change));
        PetscCall(divide_or_clear(change, B->dirichlet));
        PetscCall(copy_values(change, residual));
        PetscCall(VecAXPY(solution, 1, residual));
        PetscCall(VecDestroy(&residual));
        PetscCall(VecDestroy(&change));
    }
    PetscFunctionReturn(0);
}
