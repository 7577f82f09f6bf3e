#include "krylov/schur.h"

#include "krylov/vector.h"

static void right_hand_side(const tcg_operator *op, const tcg_schur *problem)
{
    op->apply_transpose(op->context, problem->r, problem->g);
    tcg_axpy(op->n, -1, problem->r + op->m, problem->g);
}

void tcg_schur_begin(const tcg_operator *op, const tcg_schur *problem)
{
    tcg_zero(op->n, problem->z + op->m);
    right_hand_side(op, problem);
}

void tcg_schur_end(const tcg_operator *op, const tcg_schur *problem, const double *dy)
{
    op->apply(op->context, dy, problem->z);
    tcg_subtract_from(op->m, problem->r, problem->z);
    tcg_axpy(op->n, 1, dy, problem->z + op->m);
}

void tcg_schur_absorb(const tcg_operator *op, const tcg_schur *problem, const double *dy)
{
    tcg_schur_end(op, problem, dy);
    tcg_copy(op->m, problem->z, problem->r);
    tcg_axpy(op->n, 1, dy, problem->r + op->m);
    right_hand_side(op, problem);
}
