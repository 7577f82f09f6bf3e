/* What a system accepts, and how it refuses the rest. */
#include "support/models.h"
#include "support/oracle.h"

#include <string.h>

static const double A_ROWS[] = {1, 0, 0, -1, 3, 2}; /* 3 x 2 */

static void expect_refusal(tricg_code code, const tricg_error *error, tricg_code expected,
                           const char *words)
{
    assert_int_equal(code, expected);
    assert_int_equal(error->code, expected);
    if (!strstr(error->message, words)) {
        fail_msg("\"%s\" does not say \"%s\"", error->message, words);
    }
}

static void refuse_views(const tricg_matrix *A, const tricg_matrix *M, const tricg_matrix *N,
                         tricg_code expected, const char *words)
{
    tricg_system *system;
    tricg_error error;
    tricg_system_options options = {sizeof options, .memory_limit = 1 << 20};
    tricg_code code = tricg_system_create(&system, A, M, N, &options, &error);
    code = code ? code : tricg_system_factor(system, &error);
    expect_refusal(code, &error, expected, words);
    tricg_system_free(system);
}

static void refuse_n(int order, const double *rows, tricg_code expected, const char *words)
{
    matrix A = matrix_from_rows(3, 2, A_ROWS);
    matrix N = matrix_from_rows(order, order, rows);
    tricg_matrix views[] = {matrix_view(&A), matrix_view(&N)};
    refuse_views(&views[0], NULL, &views[1], expected, words);
    matrix_free(&A);
    matrix_free(&N);
}

static void bad_weights(void **state)
{
    (void)state;
    refuse_n(1, (double[]){1}, TRICG_BAD_SIZE, "N is 1 x 1, but A is 3 x 2, so N must be 2 x 2");
    refuse_n(2, (double[]){1, NAN, 0, 1}, TRICG_NOT_FINITE, "N(0, 1) is NaN");
    refuse_n(2, (double[]){1, 0, 0, INFINITY}, TRICG_NOT_FINITE, "N(1, 1) is Inf");
    refuse_n(2, (double[]){2, 1, 1.000001, 2}, TRICG_NOT_SYMMETRIC, "N(1, 0) is 1.000001");
    refuse_n(2, (double[]){2e-30, 1e-30, 0, 2e-30}, TRICG_NOT_SYMMETRIC, "one triangle");
    refuse_n(2, (double[]){1, 1e-9, 1e-9, 0}, TRICG_NOT_DEFINITE, "N(1, 1) is 0");
    refuse_n(2, (double[]){1, 1, 1, 1 - 1e-11}, TRICG_NOT_DEFINITE, "nor semidefinite");
    refuse_n(2, (double[]){-1, 0, 0, -1}, TRICG_NOT_DEFINITE, "without the minus");
    refuse_n(2, (double[]){1, 2, 2, 1}, TRICG_NOT_DEFINITE, "N is not positive definite");
}

static void rounding_is_not_asymmetry(void **state)
{
    (void)state;
    matrix N = matrix_from_rows(2, 2, (double[]){2, 1, 1 + 4e-16, 2});
    problem P = problem_create(matrix_from_rows(3, 2, A_ROWS), (matrix){0}, N);
    P.f[4] = 1;
    assert_int_equal(solve(&P, (tricg_request){.rtol = 1e-13}).status, TRICG_CONVERGED);
    problem_free(&P);
}

static const tricg_matrix CSR = {
    sizeof(tricg_matrix),
    TRICG_CSR,
    .index_bytes = 4,
    .rows = 3,
    .cols = 2,
    .entries = 4,
    .row = (const int32_t[]){0, 1, 2, 4},
    .col = (const int32_t[]){0, 1, 1, 0},
    .value = (const double[]){1, -1, 2, 3},
};

static void bad_structure(void **state)
{
    (void)state;
    refuse_views(NULL, NULL, NULL, TRICG_INVALID, "A is missing");
    tricg_matrix A[10];
    for (int i = 0; i < COUNT(A); i++) {
        A[i] = CSR;
    }
    A[0].size = 0;
    refuse_views(&A[0], NULL, NULL, TRICG_INVALID, "A: set `size`");
    A[1].base = 1;
    refuse_views(&A[1], NULL, NULL, TRICG_INVALID, "start at 0, but it counts from 1");
    A[2].row = (int32_t[]){0, 9, 2, 4};
    refuse_views(&A[2], NULL, NULL, TRICG_INVALID, "decrease after row 1");
    A[3].entries = 3;
    refuse_views(&A[3], NULL, NULL, TRICG_INVALID, "cover 4 entries, but it has 3");
    A[4].col = (int32_t[]){0, 1, 2, 0};
    refuse_views(&A[4], NULL, NULL, TRICG_INVALID, "column index 2, outside 0 to 1");
    A[5].value = NULL;
    refuse_views(&A[5], NULL, NULL, TRICG_INVALID, "NULL");
    A[6].cols = -1;
    refuse_views(&A[6], NULL, NULL, TRICG_BAD_SIZE, "A is 3 x -1");
    A[7].cols = 1000000000;
    refuse_views(&A[7], NULL, NULL, TRICG_NO_MEMORY, "only 1048576 are available");
    A[8].one_triangle = true;
    refuse_views(&A[8], NULL, NULL, TRICG_BAD_SIZE, "not square");
    A[9].col = (int32_t[]){0, 1, 0, 0};
    A[9].value = (double[]){1, 1, 1e308, 1e308};
    refuse_views(&A[9], NULL, NULL, TRICG_NOT_FINITE, "A(2, 0) is Inf");
}

static bool same_system(const tricg_matrix *A, const tricg_matrix *N, const tricg_matrix *other_N)
{
    tricg_system *first;
    tricg_system *second;
    assert_int_equal(tricg_system_create(&first, &CSR, NULL, N, NULL, NULL), TRICG_OK);
    assert_int_equal(tricg_system_create(&second, A, NULL, other_N, NULL, NULL), TRICG_OK);
    bool same = tricg_system_equal(first, second);
    tricg_system_free(first);
    tricg_system_free(second);
    return same;
}

static void layouts_agree(void **state)
{
    (void)state;
    tricg_matrix A = {sizeof A, TRICG_CSC, 1, 8, .rows = 3, .cols = 2, .entries = 4};
    A.col = (int64_t[]){1, 3, 5};
    A.row = (int64_t[]){3, 1, 2, 3};
    A.value = (double[]){3, 1, -1, 2};
    assert_true(same_system(&A, NULL, NULL));

    A = (tricg_matrix){sizeof A, TRICG_TRIPLETS, 1, 4, .rows = 3, .cols = 2, .entries = 6};
    A.row = (int32_t[]){3, 1, 3, 2, 3, 1};
    A.col = (int32_t[]){1, 1, 2, 2, 1, 2};
    double values[] = {1, 1, 2, -1, 2, 0}; /* a duplicate, and a stored zero */
    A.value = values;
    assert_true(same_system(&A, NULL, NULL));
    values[2] = nextafter(2, 3);
    assert_false(same_system(&A, NULL, NULL));
}

static void triangles_and_identities(void **state)
{
    (void)state;
    static const double rows[][4] = {{2, 1, 1, 3}, {2, 0, 1, 3}, {2, 1, 0, 3}, {1, 0, 0, 1}};
    matrix N[4];
    tricg_matrix view[4];
    for (int i = 0; i < 4; i++) {
        N[i] = matrix_from_rows(2, 2, rows[i]);
        view[i] = matrix_view(&N[i]);
        view[i].one_triangle = i > 0;
    }
    assert_true(same_system(&CSR, &view[0], &view[1]));
    assert_true(same_system(&CSR, &view[0], &view[2]));
    assert_true(same_system(&CSR, NULL, &view[3]));
    assert_false(same_system(&CSR, NULL, &view[0]));
    view[0].one_triangle = true;
    refuse_views(&CSR, NULL, &view[0], TRICG_INVALID, "has both (0, 1) and (1, 0)");
    for (int i = 0; i < 4; i++) {
        matrix_free(&N[i]);
    }
}

static void refuse_request(problem *P, tricg_request request, tricg_code expected,
                           const char *words)
{
    request.size = sizeof request;
    request.x = P->z;
    request.y = P->z + P->m;
    P->z[0] = 42;
    tricg_result result = {.size = sizeof result};
    tricg_error error;
    expect_refusal(tricg_solve(P->system, P->workspace, &request, &result, &error), &error,
                   expected, words);
    assert_true(P->z[0] == 42);
}

static void bad_requests(void **state)
{
    (void)state;
    problem P = problem_create(matrix_from_rows(3, 2, A_ROWS), (matrix){0}, (matrix){0});
    problem other = random_problem(1, 30, 20);
    refuse_request(&P, (tricg_request){.rtol = -1}, TRICG_INVALID, "rtol");
    refuse_request(&P, (tricg_request){.timeout = NAN}, TRICG_INVALID, "timeout");
    refuse_request(&P, (tricg_request){.c = (double[]){0, NAN}}, TRICG_NOT_FINITE,
                   "c is not finite: value 2 of 2 is NaN");
    refuse_request(&P, (tricg_request){.b = (double[]){1.5e308, 1.5e308, 0}}, TRICG_NOT_FINITE,
                   "overflows");
    P.z[3] = INFINITY;
    refuse_request(&P, (tricg_request){.use_guess = true}, TRICG_NOT_FINITE, "the guess for y");

    tricg_learner *learner = learner_for(&other, (tricg_learner_options){0});
    refuse_request(&P, (tricg_request){.learner = learner}, TRICG_INVALID, "another system");
    solve(&other, (tricg_request){.rtol = 1e-2, .learner = learner});
    refuse_request(&other, (tricg_request){.learner = learner}, TRICG_INVALID, "already");
    tricg_learner_free(learner);
    problem_free(&other);
    problem_free(&P);
}

static void learner_sizes(void **state)
{
    (void)state;
    problem P = random_problem(2, 3000, 2000);
    tricg_learner *learner;
    tricg_error error;
    tricg_learner_options options = {sizeof options, .k = 10, .p = 10};
    expect_refusal(tricg_learner_create(&learner, P.system, &options, &error), &error,
                   TRICG_INVALID, "p = 10");
    options = (tricg_learner_options){sizeof options, .k = 100, .memory_limit = 1 << 20};
    expect_refusal(tricg_learner_create(&learner, P.system, &options, &error), &error,
                   TRICG_NO_MEMORY, "only 1048576 are available");

    learner = learner_for(&P, (tricg_learner_options){.memory_limit = 1 << 20});
    size_t bytes = tricg_learner_bytes(learner);
    tricg_subspace *subspace = finish_learning(&P, learner);
    assert_in_range(describe(subspace).triplets, 5, 99);
    assert_in_range(bytes + describe(subspace).bytes, 1, 1 << 20);
    tricg_subspace_free(subspace);
    problem_free(&P);
}

/* A caller built against a shorter struct, or a longer one. */
static void structs_can_grow(void **state)
{
    (void)state;
    struct {
        tricg_matrix known;
        int64_t added;
    } newer = {CSR, 0};
    newer.known.size = sizeof newer;
    tricg_system *system;
    assert_int_equal(tricg_system_create(&system, &newer.known, NULL, NULL, NULL, NULL), TRICG_OK);
    newer.added = 1;
    refuse_views(&newer.known, NULL, NULL, TRICG_INVALID, "newer libtricg");

    tricg_system_info older = {.size = offsetof(tricg_system_info, a_entries), .a_entries = -1};
    tricg_system_describe(system, &older);
    assert_int_equal(older.n, 2);
    assert_int_equal(older.a_entries, -1);
    tricg_system_free(system);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bad_weights),
        cmocka_unit_test(rounding_is_not_asymmetry),
        cmocka_unit_test(bad_structure),
        cmocka_unit_test(layouts_agree),
        cmocka_unit_test(triangles_and_identities),
        cmocka_unit_test(bad_requests),
        cmocka_unit_test(learner_sizes),
        cmocka_unit_test(structs_can_grow),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
