#include "flow.h"

static matrix triplets_of(const stokes_matrix *A)
{
    matrix T = {.rows = A->rows, .cols = A->cols};
    for (int i = 0; i < A->rows; i++) {
        for (int e = A->start[i]; e < A->start[i + 1]; e++) {
            matrix_add(&T, i, A->col[e], A->value[e]);
        }
    }
    return T;
}

problem flow_problem(const stokes *flow)
{
    return problem_create(triplets_of(&flow->A), triplets_of(&flow->M), triplets_of(&flow->N));
}
