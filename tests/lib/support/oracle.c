#include "oracle.h"

#include "models.h"

#include <cblas.h>
#include <cholmod.h>
#include <float.h>
#include <lapacke.h>
#include <string.h>

/* r' inv(W) r for each of `columns` vectors, which lie `stride` apart, added to `squares`. */
static void add_inverse_squares(const matrix *W, int n, double *r, int columns, size_t stride,
                                long double *squares)
{
    cholmod_common common;
    cholmod_start(&common);
    cholmod_dense R = {n, columns, stride * columns, stride, .xtype = CHOLMOD_REAL};
    R.x = r;
    cholmod_dense *X = NULL;
    if (W->rows > 0) {
        cholmod_triplet T = {n,        n,    W->count, W->count,    W->row,       W->col,
                             W->value, NULL, 0,        CHOLMOD_INT, CHOLMOD_REAL, CHOLMOD_DOUBLE};
        cholmod_sparse *S = cholmod_triplet_to_sparse(&T, 0, &common);
        S->stype = 1;
        common.supernodal = CHOLMOD_SIMPLICIAL;
        cholmod_factor *L = cholmod_analyze(S, &common);
        cholmod_factorize(S, L, &common);
        X = cholmod_solve(CHOLMOD_A, L, &R, &common);
        cholmod_free_factor(&L, &common);
        cholmod_free_sparse(&S, &common);
    }
    for (size_t j = 0; j < (size_t)columns; j++) {
        const double *x = X ? (const double *)X->x + j * X->d : r + j * stride;
        for (int i = 0; i < n; i++) {
            squares[j] += (long double)r[j * stride + i] * x[i];
        }
    }
    cholmod_free_dense(&X, &common);
    cholmod_finish(&common);
}

/* A residual entry, and the sum of the sizes of its terms. */
typedef struct sum {
    long double value, size;
} sum;

static void add(sum *total, long double term)
{
    total->value += term;
    total->size += fabsl(term);
}

static void add_weight(sum *r, long double sign, const matrix *W, int n, const double *x)
{
    for (int e = 0; e < W->count; e++) {
        add(&r[W->row[e]], sign * W->value[e] * x[W->col[e]]);
    }
    for (int i = 0; W->rows == 0 && i < n; i++) {
        add(&r[i], sign * x[i]);
    }
}

/* The norms of f, of f - K z, and of a rounding error of one unit in each term of that. The errors
 * are tried with equal and with scattered signs, since inv(H) may magnify either kind. */
static void norms(const problem *P, const tricg_request *request, double out[3])
{
    size_t size = (size_t)P->m + P->n;
    double *columns = doubles(4 * size);
    uint64_t seed = 0;
    sum *r = test_calloc(size + 1, sizeof *r);
    for (size_t i = 0; i < size; i++) {
        const double *f = i < (size_t)P->m ? request->b : request->c;
        columns[i] = f ? f[i < (size_t)P->m ? i : i - P->m] : 0;
        add(&r[i], columns[i]);
    }
    add_weight(r, -1, &P->M, P->m, request->x);
    add_weight(r + P->m, 1, &P->N, P->n, request->y);
    for (int e = 0; e < P->A.count; e++) {
        long double a = P->A.value[e];
        add(&r[P->A.row[e]], -a * request->y[P->A.col[e]]);
        add(&r[P->m + P->A.col[e]], -a * request->x[P->A.row[e]]);
    }
    for (size_t i = 0; i < size; i++) {
        columns[size + i] = (double)r[i].value;
        columns[2 * size + i] = (double)r[i].size * DBL_EPSILON;
        columns[3 * size + i] = columns[2 * size + i] * (2 * random_below(&seed, 2) - 1);
    }
    long double squares[4] = {0};
    add_inverse_squares(&P->M, P->m, columns, 4, size, squares);
    add_inverse_squares(&P->N, P->n, columns + P->m, 4, size, squares);
    squares[2] = fmaxl(squares[2], squares[3]);
    for (int j = 0; j < 3; j++) {
        out[j] = (double)sqrtl(squares[j]);
    }
    test_free(r);
    free(columns);
}

void oracle_check_result(const problem *P, const tricg_request *request, const tricg_result *result)
{
    double norm[3];
    norms(P, request, norm);
    assert_at_most(fabs(result->residual - norm[1]), 1e-6 * norm[1] + 4 * norm[2]);
    assert_at_most(fabs(result->relative_residual * norm[0] - result->residual),
                   1e-6 * result->residual);
    double tolerance = request->atol + request->rtol * norm[0];
    if (result->status == TRICG_CONVERGED && result->residual > tolerance * (1 + 1e-6)) {
        assert_int_equal(request->criterion, TRICG_CRITERION_FIELDS);
        assert_at_most(result->residual, 100 * norm[2]);
        assert_at_most(result->backward_error, request->rtol / 100);
    } else if (result->status != TRICG_CONVERGED) {
        bool by_norm = request->criterion == TRICG_CRITERION_RESIDUAL || request->rtol == 0;
        assert_at_most((by_norm ? tolerance : request->atol) * (1 - 1e-6), result->residual);
    }
}

static tricg_request own_vectors(const problem *P, double rtol)
{
    return (tricg_request){.b = P->f, .c = P->f + P->m, .x = P->z, .y = P->z + P->m, .rtol = rtol};
}

void oracle_check_report(const problem *P, bool converged, double residual, double relative,
                         double rtol)
{
    tricg_request request = own_vectors(P, rtol);
    tricg_result result = {.status = converged ? TRICG_CONVERGED : TRICG_STAGNATED,
                           .residual = residual,
                           .relative_residual = relative,
                           .backward_error = 1};
    oracle_check_result(P, &request, &result);
}

double oracle_relative_residual(const problem *P)
{
    double norm[3];
    tricg_request request = own_vectors(P, 0);
    norms(P, &request, norm);
    return norm[1] / norm[0];
}

/* The lower Cholesky factor of a weight, dense. */
static double *dense_root(const matrix *W, int n)
{
    double *L = doubles((size_t)n * n);
    for (int e = 0; e < W->count; e++) {
        L[W->row[e] + (size_t)W->col[e] * n] += W->value[e];
    }
    for (int i = 0; W->rows == 0 && i < n; i++) {
        L[i + (size_t)i * n] = 1;
    }
    assert_int_equal(LAPACKE_dpotrf(LAPACK_COL_MAJOR, 'L', n, L, n), 0);
    return L;
}

/* inv(L_M) A inv(L_N'), into an array with the given stride. */
static void whiten(const problem *P, const double *L_M, const double *L_N, double *A, int stride)
{
    for (int e = 0; e < P->A.count; e++) {
        A[P->A.row[e] + (size_t)P->A.col[e] * stride] += P->A.value[e];
    }
    cblas_dtrsm(CblasColMajor, CblasLeft, CblasLower, CblasNoTrans, CblasNonUnit, P->m, P->n, 1,
                L_M, P->m, A, stride);
    cblas_dtrsm(CblasColMajor, CblasRight, CblasLower, CblasTrans, CblasNonUnit, P->m, P->n, 1, L_N,
                P->n, A, stride);
}

double oracle_error(const problem *P)
{
    int m = P->m;
    int n = P->n;
    size_t size = (size_t)m + n;
    double *L_M = dense_root(&P->M, m);
    double *L_N = dense_root(&P->N, n);
    double *K = doubles(size * (size + 2));
    double *f = K + size * size;
    double *z = f + size;
    whiten(P, L_M, L_N, K + m * size, m + n);
    for (size_t i = 0; i < size; i++) {
        K[i + i * size] = i < (size_t)m ? 1 : -1;
    }
    memcpy(f, P->f, size * sizeof *f);
    memcpy(z, P->z, size * sizeof *z);
    cblas_dtrsv(CblasColMajor, CblasLower, CblasNoTrans, CblasNonUnit, m, L_M, m, f, 1);
    cblas_dtrsv(CblasColMajor, CblasLower, CblasNoTrans, CblasNonUnit, n, L_N, n, f + m, 1);
    cblas_dtrmv(CblasColMajor, CblasLower, CblasTrans, CblasNonUnit, m, L_M, m, z, 1);
    cblas_dtrmv(CblasColMajor, CblasLower, CblasTrans, CblasNonUnit, n, L_N, n, z + m, 1);
    double f_norm = cblas_dnrm2(m + n, f, 1);

    lapack_int *pivots = test_calloc(size, sizeof *pivots);
    assert_int_equal(LAPACKE_dsysv(LAPACK_COL_MAJOR, 'U', m + n, 1, K, m + n, pivots, f, m + n), 0);
    cblas_daxpy(m + n, -1, f, 1, z, 1);
    double error = cblas_dnrm2(m + n, z, 1);
    test_free(pivots);
    free(K);
    free(L_M);
    free(L_N);
    return error == 0 ? 0 : error / f_norm;
}

double *oracle_singular_values(const problem *P)
{
    double *L_M = dense_root(&P->M, P->m);
    double *L_N = dense_root(&P->N, P->n);
    double *A = doubles((size_t)P->m * P->n);
    double *sigma = doubles(P->n);
    whiten(P, L_M, L_N, A, P->m);
    assert_int_equal(
        LAPACKE_dgesdd(LAPACK_COL_MAJOR, 'N', P->m, P->n, A, P->m, sigma, NULL, 1, NULL, 1), 0);
    free(A);
    free(L_M);
    free(L_N);
    return sigma;
}
