/* Which rows of an assembled operator are Dirichlet conditions, and which block each other is in.
 */
#include "blocks.h"

static PetscErrorCode scan_row(Mat K, PetscInt row, double *dirichlet, double *scale)
{
    PetscInt count;
    const PetscInt *cols;
    const double *values;
    double diagonal = 0;
    double largest = 0;
    bool alone = true;
    PetscFunctionBegin;
    PetscCall(MatGetRow(K, row, &count, &cols, &values));
    for (PetscInt e = 0; e < count; e++) {
        diagonal = cols[e] == row ? values[e] : diagonal;
        alone = alone && (cols[e] == row || values[e] == 0);
        largest = fmax(largest, fabs(values[e]));
    }
    PetscCall(MatRestoreRow(K, row, &count, &cols, &values));
    *dirichlet = alone && isfinite(diagonal) ? diagonal : 0;
    *scale = *dirichlet != 0 ? 0 : largest > 0 ? 1 / sqrt(largest) : 1;
    PetscFunctionReturn(0);
}

PetscErrorCode find_dirichlet_rows(blocks *B, Mat K, Vec scales)
{
    PetscInt first;
    PetscInt end;
    double *dirichlet;
    double *scale;
    PetscFunctionBegin;
    PetscCall(create_row_vector(K, &B->dirichlet));
    PetscCall(MatGetOwnershipRange(K, &first, &end));
    PetscCall(VecGetArray(B->dirichlet, &dirichlet));
    PetscCall(VecGetArray(scales, &scale));
    for (PetscInt i = 0; i < end - first; i++) {
        PetscCall(scan_row(K, first + i, &dirichlet[i], &scale[i]));
        B->dirichlet_rows += dirichlet[i] != 0;
    }
    PetscCall(VecRestoreArray(B->dirichlet, &dirichlet));
    PetscCall(VecRestoreArray(scales, &scale));
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &B->dirichlet_rows, 1, MPIU_INT, MPI_SUM,
                               PetscObjectComm((PetscObject)K)));
    PetscFunctionReturn(0);
}

/* How strongly the rows with no diagonal are coupled to those whose diagonal has that sign. */
static PetscErrorCode coupling_to(Mat K, const double *diagonal, const double *dirichlet, int sign,
                                  double *strength)
{
    Vec x;
    Vec Kx;
    PetscInt length;
    double *values;
    PetscFunctionBegin;
    PetscCall(MatCreateVecs(K, &x, &Kx));
    PetscCall(VecGetLocalSize(x, &length));
    PetscCall(randomise(x, NULL, 1));
    PetscCall(VecGetArray(x, &values));
    for (PetscInt i = 0; i < length; i++) {
        values[i] *= sign * diagonal[i] > 0 && dirichlet[i] == 0 ? 1 / sqrt(fabs(diagonal[i])) : 0;
    }
    PetscCall(VecRestoreArray(x, &values));
    PetscCall(MatMult(K, x, Kx));
    PetscCall(VecGetArray(Kx, &values));
    for (PetscInt i = 0; i < length; i++) {
        values[i] = diagonal[i] == 0 ? values[i] : 0;
    }
    PetscCall(VecRestoreArray(Kx, &values));
    PetscCall(VecNorm(Kx, NORM_INFINITY, strength));
    PetscCall(VecDestroy(&x));
    PetscCall(VecDestroy(&Kx));
    PetscFunctionReturn(0);
}

/* A semidefinite block has nothing in a row whose diagonal is zero, so such a row's neighbours are
 * in the other block. Only one block may be semidefinite, so all those rows go together. */
PetscErrorCode find_sides(const blocks *B, Mat K, Vec marks)
{
    PetscInt length;
    double *mark;
    const double *dirichlet;
    double to_positive;
    double to_negative;
    PetscFunctionBegin;
    PetscCall(MatGetDiagonal(K, marks));
    PetscCall(VecGetLocalSize(marks, &length));
    PetscCall(VecGetArray(marks, &mark));
    PetscCall(VecGetArrayRead(B->dirichlet, &dirichlet));
    PetscCall(coupling_to(K, mark, dirichlet, 1, &to_positive));
    PetscCall(coupling_to(K, mark, dirichlet, -1, &to_negative));
    double of_zeros = to_negative > to_positive ? 1 : -1;
    for (PetscInt i = 0; i < length; i++) {
        mark[i] = dirichlet[i] != 0 ? 0 : mark[i] == 0 ? of_zeros : mark[i] < 0 ? -1 : 1;
    }
    PetscCall(VecRestoreArrayRead(B->dirichlet, &dirichlet));
    PetscCall(VecRestoreArray(marks, &mark));
    PetscFunctionReturn(0);
}
