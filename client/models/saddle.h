/* Saddle-point problems on a uniform grid in [-1, 1]^dim, as a finite element code assembles them:
 * N is zero, and a prescribed unknown keeps a row of the identity in M. */
#ifndef SADDLE_H
#define SADDLE_H

#include "stokes.h"

#include <stdbool.h>

enum { SADDLE_MAX_DIM = 3 };

typedef struct saddle {
    int dim, cells;
    int32_t m, n;
    stokes_matrix M, A, N;
    stokes_matrix W; /* the pressure mass matrix, for flow; otherwise it has no rows */
    double *steady;  /* m + n values: what the boundary contributes to every right-hand side */
    void (*force)(const struct saddle *problem, int step, double *f); /* adds one that travels */
} saddle;

/* An implicit step of Stokes flow, with Taylor-Hood (Q2-Q1) elements. A channel has a parabolic
 * inflow and a free outflow. A cavity is `closed`, and driven by its lid, so K is singular. These
 * return NULL if memory runs out or the grid does not fit 32-bit indices. */
saddle *taylor_hood_create(int dim, int cells, bool closed);

/* Mixed Darcy flow (RT0-Q0) from one side to the other, through blocks of rock whose permeabilities
 * span a factor of 1e4. */
saddle *darcy_create(int dim, int cells);

void saddle_free(saddle *problem);

/* ---- For those two ---- */

/* With room for that many entries in each row of M, A and W. */
saddle *saddle_allocate(int dim, int cells, double m, double n, const int per_row[3]);

/* Between a number and its place in a box of `extent` points, with the last axis fastest. */
void saddle_locate(int dim, const int *extent, int32_t number, int *at);
int32_t saddle_number(int dim, const int *extent, const int *at);

#endif
