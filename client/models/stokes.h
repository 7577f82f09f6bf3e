/* Unsteady Stokes flow in the channel [-1, 1]^dim, as a quasi-definite system.
 *
 * Q1-Q1 elements on a uniform grid, stabilised by local projection, and implicit Euler steps of
 * length tau = 0.1. The inflow at x = -1 is parabolic, the walls have no slip and the outflow is
 * free. Each step solves [M A; A' -N][velocity; pressure] = [b; c] with the same matrices.
 *
 * Nodes are numbered with the last axis fastest, and velocities one component after another.
 */
#ifndef STOKES_H
#define STOKES_H

#include <stdbool.h>
#include <stdint.h>

/* Compressed rows, counted from 0. */
typedef struct stokes_matrix {
    int32_t rows, cols;
    int32_t *start; /* rows + 1 offsets */
    int32_t *col;
    double *value;
} stokes_matrix;

typedef struct stokes {
    int dim, cells;
    int32_t m, n;          /* velocity and pressure unknowns; n is also the number of nodes */
    stokes_matrix M, A, N; /* M and N hold both triangles */
    stokes_matrix mass;    /* m x m, empty in the rows of prescribed velocities */
    double *b0, *c0;       /* what the inflow contributes to every right-hand side */
} stokes;

/* dim is 2 or 3. Returns NULL if memory runs out or the grid does not fit 32-bit indices. */
stokes *stokes_create(int dim, int cells);
void stokes_free(stokes *flow);

/* The right-hand side of the step that follows `velocity`. b and velocity have m values, c has n.
 */
void stokes_rhs(const stokes *flow, const double *velocity, double *b, double *c);

/* Adds to b a small force that travels through the channel, so that no step repeats. */
void stokes_stir(const stokes *flow, int step, double *b);

/* ---- For other models too ---- */

/* Rows are written in order, and each is begun even if it stays empty. Zeros are left out. */
bool stokes_matrix_allocate(stokes_matrix *matrix, int32_t rows, int32_t cols, int per_row);
void stokes_begin_row(stokes_matrix *matrix, int32_t row);
void stokes_append(stokes_matrix *matrix, int32_t row, int32_t col, double value);
void stokes_matrix_free(stokes_matrix *matrix);

/* A Gaussian bump that is somewhere else at each step. */
double stokes_bump(int dim, int step, const double *point);

#endif
