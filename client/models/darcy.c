/* The unknowns are the flux through each face, one axis after another, and each cell's pressure.
 * The pressure is one at x = -1 and zero at x = 1, and nothing flows through the other sides. */
#include "saddle.h"

#include <math.h>

enum { BLOCKS = 8 }; /* of rock, along a side */

static double resistance(const saddle *P, const int *cell)
{
    uint32_t hash = 1;
    for (int axis = 0; axis < P->dim; axis++) {
        hash = (hash + (uint32_t)(cell[axis] * BLOCKS / P->cells)) * 2654435761U;
        hash ^= hash >> 15;
    }
    return pow(10, hash % 5);
}

/* A face lies between the cell at its own place and the one before it along the axis. */
static void assemble_face(saddle *P, int axis, int32_t face)
{
    const int cells[SADDLE_MAX_DIM] = {P->cells, P->cells, P->cells};
    int faces[SADDLE_MAX_DIM] = {P->cells, P->cells, P->cells};
    int at[SADDLE_MAX_DIM] = {0};
    faces[axis]++;
    saddle_locate(P->dim, faces, face, at);
    int32_t first = axis * (P->m / P->dim);
    int32_t row = first + face;
    int place = at[axis];
    stokes_begin_row(&P->M, row);
    stokes_begin_row(&P->A, row);
    if (axis > 0 && (place == 0 || place == P->cells)) {
        stokes_append(&P->M, row, row, 1);
        return;
    }
    double diagonal = 0;
    for (int side = 0; side < 2; side++) {
        at[axis] = place - 1 + side;
        if (at[axis] < 0 || at[axis] == P->cells) {
            continue;
        }
        double mass = resistance(P, at) * pow(2.0 / P->cells, 2 - P->dim);
        diagonal += mass / 3;
        stokes_append(&P->A, row, saddle_number(P->dim, cells, at), side ? 1 : -1);
        at[axis] += side; /* the cell's other face */
        if (axis == 0 || (at[axis] > 0 && at[axis] < P->cells)) {
            stokes_append(&P->M, row, first + saddle_number(P->dim, faces, at), mass / 6);
        }
    }
    stokes_append(&P->M, row, row, diagonal);
    P->steady[row] = axis == 0 && place == 0;
}

/* A well, whose rate is about that of the flow around it. */
static void add_well(const saddle *P, int step, double *f)
{
    const int cells[SADDLE_MAX_DIM] = {P->cells, P->cells, P->cells};
    for (int32_t cell = 0; cell < P->n; cell++) {
        int at[SADDLE_MAX_DIM] = {0};
        double point[SADDLE_MAX_DIM] = {0};
        saddle_locate(P->dim, cells, cell, at);
        for (int axis = 0; axis < SADDLE_MAX_DIM; axis++) {
            point[axis] = (2.0 * at[axis] + 1) / P->cells - 1;
        }
        f[P->m + cell] -= 0.1 * pow(2.0 / P->cells, P->dim) * stokes_bump(P->dim, step, point);
    }
}

saddle *darcy_create(int dim, int cells)
{
    double n = pow(cells, dim);
    saddle *P = saddle_allocate(dim, cells, dim * n / cells * (cells + 1), n, (int[]){3, 2, 0});
    for (int32_t row = 0; P && row < P->m; row++) {
        assemble_face(P, row / (P->m / dim), row % (P->m / dim));
    }
    if (P) {
        P->force = add_well;
    }
    return P;
}
