/* The signs of rows that make the operator symmetric, as for an interleaved [M A; -A' N].
 *
 * A pair K_ij, K_ji ties the sign of row i to that of row j. Each rank joins its own rows into
 * trees. A tree has a label, whose sign is its root's; trees then take the least label of their
 * neighbours on other ranks, until none changes.
 */
#include "blocks.h"

static const double ROUNDING = 1e-12; /* of a row's largest entry; such an entry has any sign */

typedef struct colouring {
    PetscInt first, rows;
    PetscInt *parent;
    double *sign;  /* of a row, over its parent's */
    double *label; /* of a root */

    /* Pairs with a row on another rank: */
    PetscInt ties;
    PetscInt *near, *far;
    double *agreement;
} colouring;

/* Afterwards sign[i] is over the root's. */
static PetscInt root_of(const colouring *C, PetscInt i)
{
    double sign = 1;
    PetscInt root = i;
    for (; C->parent[root] != root; root = C->parent[root]) {
        C->sign[root] *= C->sign[C->parent[root]];
        C->parent[root] = C->parent[C->parent[root]];
        sign *= C->sign[root];
    }
    C->parent[i] = root;
    C->sign[i] = sign;
    return root;
}

static void tie(colouring *C, PetscInt i, PetscInt column, double agreement)
{
    PetscInt j = column - C->first;
    if (j < 0 || j >= C->rows) {
        C->near[C->ties] = i;
        C->far[C->ties] = column;
        C->agreement[C->ties++] = agreement;
        return;
    }
    PetscInt a = root_of(C, i);
    PetscInt b = root_of(C, j);
    if (a != b) {
        PetscInt joined = fabs(C->label[a]) < fabs(C->label[b]) ? b : a;
        C->sign[joined] = C->sign[i] * C->sign[j] * agreement;
        C->parent[joined] = a + b - joined;
    }
}

/* R is K with each row over its largest entry, and nothing in the Dirichlet rows. */
static PetscErrorCode tie_row(colouring *C, Mat R, Mat Rt, PetscInt i)
{
    PetscInt count[2];
    const PetscInt *cols[2];
    const double *values[2];
    PetscFunctionBegin;
    PetscCall(MatGetRow(R, C->first + i, &count[0], &cols[0], &values[0]));
    PetscCall(MatGetRow(Rt, C->first + i, &count[1], &cols[1], &values[1]));
    for (PetscInt e = 0, t = 0; e < count[0]; e++) {
        while (t < count[1] && cols[1][t] < cols[0][e]) {
            t++;
        }
        double entry = values[0][e];
        double mirror = t < count[1] && cols[1][t] == cols[0][e] ? values[1][t] : 0;
        if (entry != 0 && mirror != 0 && fmax(fabs(entry), fabs(mirror)) > ROUNDING) {
            tie(C, i, cols[0][e], (entry < 0) == (mirror < 0) ? 1 : -1);
        }
    }
    PetscCall(MatRestoreRow(R, C->first + i, &count[0], &cols[0], &values[0]));
    PetscCall(MatRestoreRow(Rt, C->first + i, &count[1], &cols[1], &values[1]));
    PetscFunctionReturn(0);
}

/* The least label belongs to the first row with a diagonal, and makes that positive. */
static PetscErrorCode grow_trees(colouring *C, Mat K, Vec scales, Vec scratch)
{
    Mat R;
    Mat Rt;
    PetscInt order;
    const double *diagonal;
    PetscFunctionBegin;
    PetscCall(MatGetSize(K, &order, NULL));
    PetscCall(MatGetDiagonal(K, scratch));
    PetscCall(VecGetArrayRead(scratch, &diagonal));
    for (PetscInt i = 0; i < C->rows; i++) {
        double number = (double)(1 + C->first + i);
        C->parent[i] = i;
        C->sign[i] = 1;
        C->label[i] = diagonal[i] == 0 ? number + (double)order : copysign(number, diagonal[i]);
    }
    PetscCall(VecRestoreArrayRead(scratch, &diagonal));
    PetscCall(VecPointwiseMult(scratch, scales, scales));
    PetscCall(MatDuplicate(K, MAT_COPY_VALUES, &R));
    PetscCall(MatDiagonalScale(R, scratch, NULL));
    PetscCall(MatTranspose(R, MAT_INITIAL_MATRIX, &Rt));
    for (PetscInt i = 0; i < C->rows; i++) {
        PetscCall(tie_row(C, R, Rt, i));
    }
    PetscCall(MatDestroy(&R));
    PetscCall(MatDestroy(&Rt));
    PetscFunctionReturn(0);
}

static PetscErrorCode publish(const colouring *C, Vec labels)
{
    double *label;
    PetscFunctionBegin;
    PetscCall(VecGetArray(labels, &label));
    for (PetscInt i = 0; i < C->rows; i++) {
        PetscInt root = root_of(C, i);
        label[i] = C->sign[i] * C->label[root];
    }
    PetscCall(VecRestoreArray(labels, &label));
    PetscFunctionReturn(0);
}

static PetscErrorCode agree(const colouring *C, Vec labels)
{
    IS far_rows;
    Vec far_labels;
    VecScatter scatter;
    PetscFunctionBegin;
    PetscCall(ISCreateGeneral(PETSC_COMM_SELF, C->ties, C->far, PETSC_USE_POINTER, &far_rows));
    PetscCall(VecCreateSeq(PETSC_COMM_SELF, C->ties, &far_labels));
    PetscCall(VecScatterCreate(labels, far_rows, far_labels, NULL, &scatter));
    for (int changed = 1; changed;) {
        const double *far;
        changed = 0;
        PetscCall(publish(C, labels));
        PetscCall(VecScatterBegin(scatter, labels, far_labels, INSERT_VALUES, SCATTER_FORWARD));
        PetscCall(VecScatterEnd(scatter, labels, far_labels, INSERT_VALUES, SCATTER_FORWARD));
        PetscCall(VecGetArrayRead(far_labels, &far));
        for (PetscInt t = 0; t < C->ties; t++) {
            double *own = &C->label[root_of(C, C->near[t])];
            if (fabs(far[t]) < fabs(*own)) {
                *own = far[t] * C->agreement[t] * C->sign[C->near[t]];
                changed = 1;
            }
        }
        PetscCall(VecRestoreArrayRead(far_labels, &far));
        PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &changed, 1, MPI_INT, MPI_LOR,
                                   PetscObjectComm((PetscObject)labels)));
    }
    PetscCall(VecScatterDestroy(&scatter));
    PetscCall(VecDestroy(&far_labels));
    PetscCall(ISDestroy(&far_rows));
    PetscFunctionReturn(0);
}

static PetscErrorCode keep_signs(blocks *B, PetscInt rows)
{
    double *sign;
    PetscFunctionBegin;
    PetscCall(VecGetArray(B->row_signs, &sign));
    for (PetscInt i = 0; i < rows; i++) {
        sign[i] = copysign(1, sign[i]);
        B->negated_rows += sign[i] < 0;
    }
    PetscCall(VecRestoreArray(B->row_signs, &sign));
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &B->negated_rows, 1, MPIU_INT, MPI_SUM,
                               PetscObjectComm((PetscObject)B->row_signs)));
    PetscFunctionReturn(0);
}

PetscErrorCode find_row_signs(blocks *B, Mat K, Vec scales)
{
    int symmetry;
    MatInfo info;
    colouring C = {0};
    PetscFunctionBegin;
    PetscCall(compare_transposes(K, K, scales, scales, &symmetry));
    if (symmetry == 1) {
        PetscFunctionReturn(0);
    }
    PetscCall(MatGetOwnershipRange(K, &C.first, NULL));
    PetscCall(MatGetLocalSize(K, &C.rows, NULL));
    PetscCall(MatGetInfo(K, MAT_LOCAL, &info));
    size_t entries = (size_t)info.nz_used;
    PetscCall(PetscMalloc6(C.rows, &C.parent, C.rows, &C.sign, C.rows, &C.label, entries, &C.near,
                           entries, &C.far, entries, &C.agreement));
    PetscCall(create_row_vector(K, &B->row_signs));
    PetscCall(grow_trees(&C, K, scales, B->row_signs));
    PetscCall(agree(&C, B->row_signs));
    PetscCall(PetscFree6(C.parent, C.sign, C.label, C.near, C.far, C.agreement));
    PetscCall(keep_signs(B, C.rows));
    PetscFunctionReturn(0);
}
