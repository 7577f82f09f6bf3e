/* The sign of each side's equations, and the checks of symmetry and of the diagonals. */
#include "blocks.h"

#define COMPLAIN(fault, ...) PetscCall(PetscSNPrintf(fault, FAULT_LENGTH, __VA_ARGS__))

/* 1 if the off-diagonal blocks are each other's transposes, -1 if they are but for a sign. */
static PetscErrorCode compare_couplings(const blocks *B, Vec scales[2], int *sign)
{
    Mat upper = B->side[OF_M].coupling;
    Mat lower = B->side[OF_N].coupling;
    PetscFunctionBegin;
    *sign = !upper && !lower;
    PetscCall(upper && lower ? compare_transposes(upper, lower, scales[OF_M], scales[OF_N], sign)
                             : 0);
    PetscFunctionReturn(0);
}

static PetscErrorCode check_block(const block *X, double sign, Vec scales, char *fault)
{
    PetscInt row;
    PetscReal worst;
    int symmetry = 1;
    PetscFunctionBegin;
    PetscCall(sign > 0 ? VecMin(X->diagonal, &row, &worst) : VecMax(X->diagonal, &row, &worst));
    PetscCall(X->matrix ? compare_transposes(X->matrix, X->matrix, scales, scales, &symmetry) : 0);
    if (symmetry != 1) {
        COMPLAIN(
            fault,
            "is not quasi-definite: %s is not symmetric, or not finite. A convective term must "
            "go to the right-hand side, and one triangle needs a MATSBAIJ",
            X->name);
    } else if (sign * worst < 0) {
        COMPLAIN(fault,
                 "is not quasi-definite: in [M A; A' -N], %s(%" PetscInt_FMT ", %" PetscInt_FMT
                 ") is %g, but must not be negative",
                 X->name, row, row, sign * worst);
    }
    PetscFunctionReturn(0);
}

PetscErrorCode blocks_orient(blocks *B, char fault[FAULT_LENGTH])
{
    side *M = &B->side[OF_M];
    side *N = &B->side[OF_N];
    Vec scales[2];
    double traces[2];
    int coupling;
    PetscFunctionBegin;
    for (int i = OF_M; i <= OF_N; i++) {
        PetscCall(inverse_roots(B->side[i].own.diagonal, 1, &scales[i]));
        PetscCall(VecSum(B->side[i].own.diagonal, &traces[i]));
    }
    PetscCall(compare_couplings(B, scales, &coupling));
    double lower_sign = coupling < 0 ? -1 : 1;
    M->sign = (traces[OF_M] != 0 ? traces[OF_M] : -lower_sign * traces[OF_N]) < 0 ? -1 : 1;
    N->sign = lower_sign * M->sign;

    *fault = '\0';
    PetscCall(check_block(&M->own, M->sign, scales[OF_M], fault));
    PetscCall(*fault ? 0 : check_block(&N->own, -N->sign, scales[OF_N], fault));
    if (!*fault && coupling == 0) {
        COMPLAIN(fault, "is not symmetric, or not finite: its off-diagonal blocks are not each "
                        "other's transposes. One may be missing, or scaled, as by a time step");
    }
    PetscCall(VecDestroy(&scales[OF_M]));
    PetscCall(VecDestroy(&scales[OF_N]));
    PetscFunctionReturn(0);
}
