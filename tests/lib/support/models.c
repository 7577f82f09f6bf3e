#include "models.h"

#include <cblas.h>
#include <lapacke.h>

double random_uniform(uint64_t *seed)
{
    /* splitmix64 */
    uint64_t bits = *seed += 0x9e3779b97f4a7c15U;
    bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9U;
    bits = (bits ^ bits >> 27) * 0x94d049bb133111ebU;
    return ((double)((bits ^ bits >> 31) >> 12) + 0.5) * 0x1p-52;
}

int random_below(uint64_t *seed, int limit)
{
    return (int)(random_uniform(seed) * limit);
}

void random_normals(uint64_t *seed, int count, double *values)
{
    for (int i = 0; i < count; i++) {
        double radius = sqrt(-2 * log(random_uniform(seed)));
        values[i] = radius * cos(2 * M_PI * random_uniform(seed));
    }
}

static double *orthonormal_columns(uint64_t *seed, int rows, int cols)
{
    double *Q = doubles((size_t)rows * cols + cols);
    double *tau = Q + (size_t)rows * cols;
    random_normals(seed, rows * cols, Q);
    assert_int_equal(LAPACKE_dgeqrf(LAPACK_COL_MAJOR, rows, cols, Q, rows, tau), 0);
    assert_int_equal(LAPACKE_dorgqr(LAPACK_COL_MAJOR, rows, cols, cols, Q, rows, tau), 0);
    return Q;
}

matrix random_with_spectrum(uint64_t *seed, int m, int n, const double *sigma)
{
    int rank = m < n ? m : n;
    double *U = orthonormal_columns(seed, m, rank);
    double *V = orthonormal_columns(seed, n, rank);
    double *rows = doubles((size_t)m * n);
    for (int j = 0; j < rank; j++) {
        cblas_dscal(m, sigma[j], U + (size_t)j * m, 1);
    }
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasTrans, n, m, rank, 1, V, n, U, m, 0, rows, n);
    matrix A = matrix_from_rows(m, n, rows);
    free(U);
    free(V);
    free(rows);
    return A;
}

matrix random_sparse(uint64_t *seed, int m, int n, int per_row)
{
    matrix A = {.rows = m, .cols = n};
    for (int e = 0; e < m * per_row; e++) {
        int j = random_below(seed, n);
        matrix_add(&A, e / per_row, j, 2 * random_uniform(seed) - 1);
    }
    return A;
}

matrix random_weight(uint64_t *seed, int n, tricg_block_kind kind, double scale)
{
    matrix W = {.rows = kind == TRICG_IDENTITY ? 0 : n, .cols = n};
    for (int i = 0; i < W.rows; i++) {
        matrix_add(&W, i, i, scale * (0.5 + random_uniform(seed)));
    }
    /* Springs between unknowns that are mostly near each other, as on a mesh. */
    for (int spring = 0; kind == TRICG_SPARSE && spring < 2 * n; spring++) {
        int i = random_below(seed, n);
        int j = (i + 1 + random_below(seed, spring % 16 ? 5 : n)) % n;
        double stiffness = scale * random_uniform(seed);
        matrix_add(&W, i, i, stiffness);
        matrix_add(&W, j, j, stiffness);
        matrix_add(&W, i, j, -stiffness);
        matrix_add(&W, j, i, -stiffness);
    }
    return W;
}

problem random_problem(uint64_t seed, int m, int n)
{
    matrix A = random_sparse(&seed, m, n, 4);
    for (int e = 0; e < A.count; e++) {
        A.value[e] *= 4 + 1000.0 / (1 + A.col[e]);
    }
    matrix M = random_weight(&seed, m, TRICG_SPARSE, 1);
    problem P = problem_create(A, M, random_weight(&seed, n, TRICG_SPARSE, 1));
    random_normals(&seed, m + n, P.f);
    return P;
}

/* Diagonally dominant, on the five-point stencil. */
static matrix mesh_weight(uint64_t *seed, int rows, int cols)
{
    matrix W = {.rows = rows * cols, .cols = rows * cols};
    for (int i = 0; i < W.rows; i++) {
        matrix_add(&W, i, i, 5);
        const int neighbours[] = {i % cols ? i - 1 : -1, i - cols};
        for (int k = 0; k < 2; k++) {
            double value = -random_uniform(seed);
            if (neighbours[k] >= 0) {
                matrix_add(&W, i, neighbours[k], value);
                matrix_add(&W, neighbours[k], i, value);
            }
        }
    }
    return W;
}

problem mesh_problem(uint64_t seed, int side)
{
    matrix M = mesh_weight(&seed, 2 * side, side);
    matrix N = mesh_weight(&seed, side, side);
    matrix A = random_sparse(&seed, M.rows, N.rows, 6);
    for (int e = 0; e < A.count; e++) {
        A.value[e] *= 4 + 300.0 / (1 + A.col[e]);
    }
    problem P = problem_create(A, M, N);
    random_normals(&seed, P.m + P.n, P.f);
    return P;
}

static problem two_ranges(int low_count, double low_top, int high_count, double from, double to)
{
    matrix A = {.rows = low_count + high_count, .cols = low_count + high_count};
    for (int i = 0; i < A.rows; i++) {
        matrix_add(&A, i, i,
                   i < low_count ? low_top * i / (low_count - 1)
                                 : from + (to - from) * (i - low_count) / (high_count - 1));
    }
    problem P = problem_create(A, (matrix){0}, (matrix){0});
    random_normals(&(uint64_t){0}, P.m + P.n, P.f);
    return P;
}

problem outliers_problem(void)
{
    return two_ranges(2000, 800, 60, 1e3, 1e5);
}

problem cluster_problem(void)
{
    return two_ranges(1960, 100, 40, 1000, 1020);
}

static void add_cell(matrix *A, matrix *M, int cells, int cell, double coupling)
{
    uint64_t seed = 1000 * (uint64_t)cell;
    int side = 2 * cells + 1;
    int corner = cell / cells * 2 * side + cell % cells * 2;
    for (int a = 0; a < 18; a++) {
        int i = 2 * (corner + a / 6 * side + a / 2 % 3) + a % 2;
        for (int b = 0; b < 18; b++) {
            int j = 2 * (corner + b / 6 * side + b / 2 % 3) + b % 2;
            matrix_add(M, i, j, (a / 2 == b / 2 ? 8.5 : -1) * (a % 2 == b % 2 ? 1 : coupling));
        }
        for (int v = 0; v < 4; v++) {
            int j = (cell / cells + v / 2) * (cells + 1) + cell % cells + v % 2;
            matrix_add(A, i, j, random_uniform(&seed) - 0.5);
        }
    }
}

problem quadratic_problem(int cells, double coupling)
{
    int m = 2 * (2 * cells + 1) * (2 * cells + 1);
    int n = (cells + 1) * (cells + 1);
    matrix A = {.rows = m, .cols = n};
    matrix M = {.rows = m, .cols = m};
    matrix N = {.rows = n, .cols = n};
    for (int cell = 0; cell < cells * cells; cell++) {
        add_cell(&A, &M, cells, cell, coupling);
    }
    for (int j = 0; j < n; j++) {
        matrix_add(&N, j, j, 0.1);
        if (j % (cells + 1) > 0) {
            matrix_add(&N, j, j - 1, -0.01);
            matrix_add(&N, j - 1, j, -0.01);
        }
    }
    return problem_create(A, M, N);
}
