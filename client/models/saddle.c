#include "saddle.h"

#include <math.h>
#include <stdlib.h>

saddle *saddle_allocate(int dim, int cells, double m, double n, const int per_row[3])
{
    saddle *P = m * per_row[0] < INT32_MAX ? calloc(1, sizeof *P) : NULL;
    if (!P) {
        return NULL;
    }
    *P = (saddle){dim, cells, (int32_t)lround(m), .n = (int32_t)lround(n)};
    P->steady = calloc((size_t)P->m + P->n, sizeof *P->steady);
    if (!P->steady || !stokes_matrix_allocate(&P->M, P->m, P->m, per_row[0]) ||
        !stokes_matrix_allocate(&P->A, P->m, P->n, per_row[1]) ||
        !stokes_matrix_allocate(&P->N, P->n, P->n, 1) ||
        (per_row[2] > 0 && !stokes_matrix_allocate(&P->W, P->n, P->n, per_row[2]))) {
        saddle_free(P);
        return NULL;
    }
    return P;
}

void saddle_free(saddle *problem)
{
    if (problem) {
        stokes_matrix_free(&problem->M);
        stokes_matrix_free(&problem->A);
        stokes_matrix_free(&problem->N);
        stokes_matrix_free(&problem->W);
        free(problem->steady);
        free(problem);
    }
}

void saddle_locate(int dim, const int *extent, int32_t number, int *at)
{
    for (int axis = dim - 1; axis >= 0; axis--) {
        at[axis] = number % extent[axis];
        number /= extent[axis];
    }
}

int32_t saddle_number(int dim, const int *extent, const int *at)
{
    int32_t number = 0;
    for (int axis = 0; axis < dim; axis++) {
        number = number * extent[axis] + at[axis];
    }
    return number;
}
