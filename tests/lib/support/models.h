/* Model problems and seeded random ones. */
#ifndef TEST_MODELS_H
#define TEST_MODELS_H

#include "problem.h"

double random_uniform(uint64_t *seed); /* on (0, 1) */
int random_below(uint64_t *seed, int limit);
void random_normals(uint64_t *seed, int count, double *values);

/* A dense m x n matrix with the given min(m, n) singular values and random singular vectors. */
matrix random_with_spectrum(uint64_t *seed, int m, int n, const double *sigma);

matrix random_sparse(uint64_t *seed, int m, int n, int per_row);

/* A weight of that kind with entries of about `scale`. */
matrix random_weight(uint64_t *seed, int n, tricg_block_kind kind, double scale);

/* Sparse A, M and N, with the largest singular values well clear of the rest, and a random f. */
problem random_problem(uint64_t seed, int m, int n);

/* The same on a square mesh, whose factors are large enough to be split among threads. */
problem mesh_problem(uint64_t seed, int side);

/* Like a flow on biquadratic cells: two unknowns at each node, which M couples by that much, and
 * one of y at each vertex. M stores the coupling even if it is zero. */
problem quadratic_problem(int cells, double coupling);

/* The diagonal problems of Du and Fan: 60 outliers up to 1e5, and a cluster of 40 near 1e3. */
problem outliers_problem(void);
problem cluster_problem(void);

#endif
