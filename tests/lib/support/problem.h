/* Systems for the library's tests, and short ways to solve them. Failures fail the test. */
#ifndef TEST_PROBLEM_H
#define TEST_PROBLEM_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <math.h>
#include <stdlib.h>
#include <tricg.h>

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

#define assert_at_most(value, limit) check_at_most(value, limit, #value, __FILE__, __LINE__)
void check_at_most(double value, double limit, const char *text, const char *file, int line);

/* Triplets. A weight with no rows is the identity. */
typedef struct matrix {
    int rows, cols, count;
    int32_t *row, *col;
    double *value;
} matrix;

void matrix_add(matrix *A, int i, int j, double value);
matrix matrix_from_rows(int rows, int cols, const double *values);
matrix matrix_diagonal(int n, const double *values);
matrix matrix_transposed(const matrix *A);
tricg_matrix matrix_view(const matrix *A);
void matrix_free(matrix *A);

/* Zeros, to be released with free(). */
void *zeros(size_t count, size_t size);
double *doubles(size_t count);

/* A system with a right-hand side f = (b, c), at first zero, and room for z = (x, y). */
typedef struct problem {
    int m, n;
    matrix A, M, N;
    tricg_system *system;
    tricg_workspace *workspace;
    double *f, *z;
} problem;

/* The threads that problem_create prepares a system for. */
extern int problem_threads;

/* Takes over the matrices. */
problem problem_create(matrix A, matrix M, matrix N);
void problem_free(problem *P);

/* Solves for P->f into P->z, and checks the reported residual and status against the oracle. */
tricg_result solve(problem *P, tricg_request request);

/* Converged, in that many iterations to within a tenth. */
void expect_iterations(tricg_result result, double expected);

/* Plain TriCG's count is chaotic: rounding alone moves it by a tenth, and now and then by half.
 * So this is the median result of several runs, on random right-hand sides. */
tricg_result typical_tricg(const problem *P, double atol);

/* By iterations. It sorts them. */
tricg_result median_result(tricg_result *results, int count);

tricg_learner *learner_for(const problem *P, tricg_learner_options options);

/* Runs the learner to its end, frees it, and returns its subspace. */
tricg_subspace *finish_learning(problem *P, tricg_learner *learner);
tricg_subspace_info describe(const tricg_subspace *subspace);

#endif
