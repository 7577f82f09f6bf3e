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

void tcg_schur_solution(const tcg_operator *op, const tcg_schur *problem, const double *dy,
                        double *z)
{
    op->apply(op->context, dy, z);
    tcg_subtract_from(op->m, problem->r, z);
    for (int j = 0; j < op->n; j++) {
        z[op->m + j] = problem->z[op->m + j] + dy[j];
    }
}

/* With a shift, g is recomputed from the products, which rounds less than updating it. */
void tcg_schur_absorb(const tcg_operator *op, const tcg_schur *problem, double *dy, double *scratch)
{
    tcg_schur_solution(op, problem, dy, problem->z);
    tcg_copy(op->m, problem->z, problem->r);
    if (op->shift > 0) {
        tcg_axpy(op->n, 1, dy, problem->r + op->m);
        right_hand_side(op, problem);
    } else {
        op->apply_gram(op->context, 1, &dy, &scratch, &(double){0});
        tcg_axpy(op->n, -1, scratch, problem->g);
    }
}
