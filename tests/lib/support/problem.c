#include "problem.h"

#include "models.h"
#include "oracle.h"

int problem_threads;

void check_at_most(double value, double limit, const char *text, const char *file, int line)
{
    if (!(value <= limit)) {
        print_error("%s is %.6g, above %.6g\n", text, value, limit);
        _fail(file, line);
    }
}

static void *resized(void *array, size_t bytes)
{
    void *grown = realloc(array, bytes);
    if (!grown) {
        abort();
    }
    return grown;
}

void *zeros(size_t count, size_t size)
{
    void *array = calloc(count + 1, size);
    if (!array) {
        abort();
    }
    return array;
}

double *doubles(size_t count)
{
    return zeros(count, sizeof(double));
}

void matrix_add(matrix *A, int i, int j, double value)
{
    if ((A->count & (A->count - 1)) == 0) {
        size_t room = 2 * (size_t)A->count + 1;
        A->row = resized(A->row, room * sizeof *A->row);
        A->col = resized(A->col, room * sizeof *A->col);
        A->value = resized(A->value, room * sizeof *A->value);
    }
    A->row[A->count] = i;
    A->col[A->count] = j;
    A->value[A->count++] = value;
}

matrix matrix_from_rows(int rows, int cols, const double *values)
{
    matrix A = {.rows = rows, .cols = cols};
    for (int e = 0; e < rows * cols; e++) {
        matrix_add(&A, e / cols, e % cols, values[e]);
    }
    return A;
}

matrix matrix_diagonal(int n, const double *values)
{
    matrix A = {.rows = n, .cols = n};
    for (int i = 0; i < n; i++) {
        matrix_add(&A, i, i, values[i]);
    }
    return A;
}

matrix matrix_transposed(const matrix *A)
{
    matrix T = {.rows = A->cols, .cols = A->rows};
    for (int e = 0; e < A->count; e++) {
        matrix_add(&T, A->col[e], A->row[e], A->value[e]);
    }
    return T;
}

tricg_matrix matrix_view(const matrix *A)
{
    return (tricg_matrix){
        .size = sizeof(tricg_matrix),
        .layout = TRICG_TRIPLETS,
        .index_bytes = 4,
        .rows = A->rows,
        .cols = A->cols,
        .entries = A->count,
        .row = A->row,
        .col = A->col,
        .value = A->value,
    };
}

void matrix_free(matrix *A)
{
    free(A->row);
    free(A->col);
    free(A->value);
}

static void require(tricg_code code, const tricg_error *error)
{
    if (code != TRICG_OK) {
        fail_msg("%s", error->message);
    }
}

problem problem_create(matrix A, matrix M, matrix N)
{
    problem P = {A.rows, A.cols, A, M, N, .f = doubles((size_t)A.rows + A.cols)};
    P.z = doubles((size_t)A.rows + A.cols);
    tricg_matrix views[] = {matrix_view(&A), matrix_view(&M), matrix_view(&N)};
    tricg_system_options options = {sizeof options, .threads = problem_threads};
    tricg_error error;
    require(tricg_system_create(&P.system, &views[0], M.rows ? &views[1] : NULL,
                                N.rows ? &views[2] : NULL, &options, &error),
            &error);
    require(tricg_system_factor(P.system, &error), &error);
    require(tricg_workspace_create(&P.workspace, &error), &error);
    return P;
}

void problem_free(problem *P)
{
    tricg_workspace_free(P->workspace);
    tricg_system_free(P->system);
    matrix_free(&P->A);
    matrix_free(&P->M);
    matrix_free(&P->N);
    free(P->f);
    free(P->z);
}

tricg_result solve(problem *P, tricg_request request)
{
    request.size = sizeof request;
    request.b = P->f;
    request.c = P->f + P->m;
    request.x = P->z;
    request.y = P->z + P->m;
    tricg_result result = {.size = sizeof result};
    tricg_error error;
    require(tricg_solve(P->system, P->workspace, &request, &result, &error), &error);
    oracle_check_result(P, &request, &result);
    return result;
}

void expect_iterations(tricg_result result, double expected)
{
    print_message("%ld iterations, expected %.0f\n", (long)result.iterations, expected);
    assert_int_equal(result.status, TRICG_CONVERGED);
    assert_at_most(fabs((double)result.iterations - expected), 0.1 * expected);
}

static int by_iterations(const void *a, const void *b)
{
    return (int)(((const tricg_result *)a)->iterations - ((const tricg_result *)b)->iterations);
}

tricg_result median_result(tricg_result *results, int count)
{
    qsort(results, count, sizeof *results, by_iterations);
    for (int run = 0; run < count; run++) {
        print_message("%ld ", (long)results[run].iterations);
    }
    return results[count / 2];
}

tricg_result typical_tricg(const problem *P, double atol)
{
    tricg_result results[9];
    problem drawn = *P;
    drawn.f = doubles((size_t)P->m + P->n);
    for (int run = 0; run < COUNT(results); run++) {
        random_normals(&(uint64_t){run}, P->m + P->n, drawn.f);
        results[run] = solve(&drawn, (tricg_request){.atol = atol, .two_sided = true});
    }
    free(drawn.f);
    return median_result(results, COUNT(results));
}

tricg_learner *learner_for(const problem *P, tricg_learner_options options)
{
    options.size = sizeof options;
    tricg_learner *learner;
    tricg_error error;
    require(tricg_learner_create(&learner, P->system, &options, &error), &error);
    return learner;
}

tricg_subspace *finish_learning(problem *P, tricg_learner *learner)
{
    tricg_subspace *subspace;
    tricg_error error;
    require(tricg_learn(learner, P->workspace, NULL, NULL, &error), &error);
    assert_true(tricg_learner_finished(learner));
    require(tricg_learner_subspace(learner, &subspace, &error), &error);
    tricg_learner_free(learner);
    return subspace;
}

tricg_subspace_info describe(const tricg_subspace *subspace)
{
    tricg_subspace_info info = {.size = sizeof info};
    tricg_subspace_describe(subspace, &info);
    return info;
}
