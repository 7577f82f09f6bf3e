/* One client and a healthy daemon. */
#include "calls.h"

#include <string.h>

static void learns_once_and_keeps_it(void **state)
{
    (void)state;
    problem P = random_problem(1, 900, 600);
    tricg_client *client = connected();
    assert_false(load(client, "flow", &P));
    set(client, "history", "0");
    assert_string_equal(solved(client, "flow", &P).method, "tricg-dr");
    await_change(client, "flow", "learning");

    assert_true(load(client, "flow", &P));
    random_normals(&(uint64_t){2}, P.m + P.n, P.f);
    tricg_client_result deflated = solved(client, "flow", &P);
    assert_string_equal(deflated.method, "d-tricg");
    assert_in_range(deflated.deflation, 10, 100);
    set(client, "two-sided", "true");
    tricg_client_result two_sided = solved(client, "flow", &P);
    set(client, "method", "tricg");
    tricg_client_result plain = solved(client, "flow", &P);
    assert_string_equal(plain.method, "tricg");
    assert_int_equal(plain.deflation, 0);
    assert_in_range(two_sided.iterations, deflated.iterations + 1, plain.iterations / 2);

    const char *json;
    assert_int_equal(tricg_client_info(client, "flow", &json), TRICG_CLIENT_OK);
    assert_contains(json, "\"solves\":4");
    assert_int_equal(tricg_client_unload(client, "flow"), TRICG_CLIENT_OK);
    expect_failure(client, try_solve(client, "flow", &P, &plain), TRICG_CLIENT_NOT_FOUND,
                   "\"flow\"");
    tricg_client_close(client);
    problem_free(&P);
}

static void a_failed_load_loses_nothing(void **state)
{
    (void)state;
    problem P = random_problem(1, 90, 60);
    problem other = random_problem(2, 50, 70);
    tricg_client *client = connected();
    load(client, "flow", &P);
    solved(client, "flow", &P);
    expect_failure(client, try_load(client, "flow", &other), TRICG_CLIENT_EXISTS, "--replace");

    set(client, "replace", "true");
    other.M.value[0] -= 1e3;
    expect_failure(client, try_load(client, "flow", &other), TRICG_CLIENT_INVALID,
                   "M is not positive definite");
    set(client, "deflate", "9");
    set(client, "subspace", "9");
    expect_failure(client, try_load(client, "flow", &P), TRICG_CLIENT_INVALID, "p = 9");
    assert_string_equal(solved(client, "flow", &P).method, "d-tricg");

    set(client, "subspace", NULL);
    assert_true(load(client, "flow", &P));
    assert_string_equal(solved(client, "flow", &P).method, "tricg-dr");

    matrix_add(&other.M, 0, 0, 1e3);
    assert_false(load(client, "flow", &other));
    tricg_client_result result;
    expect_failure(client, try_solve(client, "flow", &P, &result), TRICG_CLIENT_INVALID,
                   "needs 50 and 70");
    solved(client, "flow", &other);
    tricg_client_close(client);
    problem_free(&P);
    problem_free(&other);
}

static void a_refused_right_hand_side_is_not_the_first(void **state)
{
    (void)state;
    problem P = random_problem(1, 90, 60);
    tricg_client *client = connected();
    load(client, "flow", &P);
    P.f[95] = NAN;
    P.z[0] = 42;
    tricg_client_result result;
    expect_failure(client, try_solve(client, "flow", &P, &result), TRICG_CLIENT_INVALID,
                   "c is not finite: value 6");
    assert_true(P.z[0] == 42);
    P.f[95] = 1;
    assert_string_equal(solved(client, "flow", &P).method, "tricg-dr");
    tricg_client_close(client);
    problem_free(&P);
}

/* [1 0; 0 -1; 3 2], with odd lengths that need padding. */
static void layouts_are_the_same_system(void **state)
{
    (void)state;
    tricg_client *client = connected();
    tricg_client_matrix A = tricg_client_csr(3, 2, (int32_t[]){1, 2, 3, 5}, (int32_t[]){1, 2, 1, 2},
                                             (double[]){1, -1, 3, 2}, 1);
    assert_int_equal(tricg_client_load(client, "small", &A, NULL, NULL), TRICG_CLIENT_OK);
    A = (tricg_client_matrix){sizeof A,
                              TRICG_CLIENT_CSC,
                              0,
                              4,
                              false,
                              3,
                              2,
                              4,
                              (int32_t[]){0, 2, 1, 2},
                              (int32_t[]){0, 2, 4},
                              (double[]){1, 3, -1, 2}};
    assert_int_equal(tricg_client_load(client, "small", &A, NULL, NULL), TRICG_CLIENT_OK);
    A.layout = TRICG_CLIENT_TRIPLETS;
    A.index_bytes = 8;
    A.row = (int64_t[]){0, 2, 1, 2};
    A.col = (int64_t[]){0, 0, 1, 1};
    assert_int_equal(tricg_client_load(client, "small", &A, NULL, NULL), TRICG_CLIENT_OK);
    assert_true(json_flag(client->reply, "reused"));

    double z[5];
    tricg_client_result result = {.size = sizeof result};
    assert_int_equal(
        tricg_client_solve(client, "small", 3, 2, NULL, (double[]){-17, -12}, z, z + 3, &result),
        TRICG_CLIENT_OK);
    static const double exact[] = {-1, 1, -5, 1, 1};
    for (int i = 0; i < 5; i++) {
        assert_at_most(fabs(z[i] - exact[i]), 1e-7);
    }
    tricg_client_close(client);
}

static void mistakes_are_named(void **state)
{
    (void)state;
    tricg_client *client = connected();
    const tricg_client_code invalid = TRICG_CLIENT_INVALID;
    expect_failure(client, tricg_client_set(client, "rtoll", "1"), invalid, "no option \"rtoll\"");
    expect_failure(client, tricg_client_set(client, "rtol", "1e-8x"), invalid, "rtol must be");
    expect_failure(client, tricg_client_set_number(client, "history", 2.5), invalid,
                   "whole number");
    expect_failure(client, tricg_client_set(client, "method", "lu"), invalid, "deflated|tricg");
    expect_failure(client, tricg_client_unload(client, "a\nb"), invalid, "\"a?b\"");
    expect_failure(client, tricg_client_unload(client, "\xff"), invalid, "not UTF-8");
    expect_failure(client, tricg_client_load(client, "x", NULL, NULL, NULL), invalid,
                   "A is missing");
    tricg_client_matrix A = {0};
    expect_failure(client, tricg_client_load(client, "x", &A, NULL, NULL), invalid, "`size`");
    A = (tricg_client_matrix){sizeof A, TRICG_CLIENT_TRIPLETS, 0, 4, false, 2, 2, .entries = 1};
    expect_failure(client, tricg_client_load(client, "x", &A, NULL, NULL), invalid, "NULL array");
    A.entries = 0;
    A.rows = A.cols = 1000000000;
    expect_failure(client, tricg_client_load(client, "x", &A, NULL, NULL), TRICG_CLIENT_NO_MEMORY,
                   "bytes");
    tricg_client_close(client);

    tricg_client_code code = tricg_client_connect(&client, "socket");
    expect_failure(client, code, invalid, "ipc://");
    expect_failure(client, tricg_client_unload(client, "x"), invalid, "ipc://");
    tricg_client_close(client);
}

static void streams_remember(void **state)
{
    (void)state;
    problem P = random_problem(3, 900, 600);
    tricg_client *first = connected();
    tricg_client *second = connected();
    load(first, "flow", &P);
    set(first, "rtol", "1e-11");
    tricg_client_result result;
    assert_int_equal(try_solve(first, "flow", &P, &result), TRICG_CLIENT_OK);
    set(first, "stream", "run 1");
    assert_int_equal(try_solve(first, "flow", &P, &result), TRICG_CLIENT_OK);
    assert_true(result.iterations > 0);
    set(first, "rtol", NULL);
    set(first, "stream", NULL);
    assert_int_equal(solved(first, "flow", &P).iterations, 0);
    tricg_client_close(first);

    assert_true(solved(second, "flow", &P).iterations > 0);
    set(second, "stream", "run 1");
    assert_int_equal(solved(second, "flow", &P).iterations, 0);
    set(second, "history", "0");
    assert_true(solved(second, "flow", &P).iterations > 0);
    tricg_client_close(second);
    problem_free(&P);
}

static void large_bodies_and_guesses(void **state)
{
    (void)state;
    uint64_t seed = 4;
    problem P = problem_create(random_sparse(&seed, 300001, 70001, 1), (matrix){0}, (matrix){0});
    random_normals(&seed, P.m + P.n, P.f);
    tricg_client *client = connected();
    set(client, "deflate", "0");
    set(client, "history", "0");
    load(client, "large", &P);
    tricg_client_result result = solved(client, "large", &P);
    assert_true(result.iterations > 0);
    assert_int_equal(
        tricg_client_solve_from(client, "large", P.m, P.n, P.f, P.f + P.m, P.z, P.z + P.m, &result),
        TRICG_CLIENT_OK);
    assert_int_equal(result.iterations, 0);
    judge(&P, &result, 1e-8);
    tricg_client_close(client);
    problem_free(&P);
}

static void independent_columns(void **state)
{
    (void)state;
    enum { COLUMNS = PROTO_COLUMNS_MAX + 6 };
    problem P = random_problem(5, 300, 400);
    ptrdiff_t size = P.m + P.n;
    double *f = doubles(2 * size * COLUMNS);
    double *z = f + size * COLUMNS;
    random_normals(&(uint64_t){5}, (int)size * COLUMNS, f);
    tricg_client *client = connected();
    load(client, "flow", &P);
    tricg_client_result results[COLUMNS] = {{.size = sizeof *results}};
    assert_int_equal(tricg_client_solve_many(client, "flow", P.m, P.n, COLUMNS, f, z, results),
                     TRICG_CLIENT_OK);
    for (int i = 0; i < COLUMNS; i++) {
        problem column = P;
        column.f = f + i * size;
        column.z = z + i * size;
        assert_int_equal(results[i].status, TRICG_CLIENT_CONVERGED);
        assert_string_equal(results[i].method, i == 0 ? "tricg-dr" : "d-tricg");
        assert_true(i == 0 || results[i].deflation > 0);
        judge(&column, &results[i], 1e-8);
    }
    f[(PROTO_COLUMNS_MAX + 1) * size] = NAN;
    expect_failure(client,
                   tricg_client_solve_many(client, "flow", P.m, P.n, COLUMNS, f, z, results),
                   TRICG_CLIENT_INVALID, "column 66: f is not finite: value 1 of 700 is NaN");
    f[2 * size] = INFINITY;
    expect_failure(client, tricg_client_solve_many(client, "flow", P.m, P.n, 9, f, z, results),
                   TRICG_CLIENT_INVALID, "column 3: f is not finite: value 1 of 700 is Inf");
    tricg_client_close(client);
    free(f);
    problem_free(&P);
}

static void the_spectrum_is_given(void **state)
{
    (void)state;
    problem P = problem_create(matrix_from_rows(3, 2, (double[]){0, 5, 2, 0, 0, 0}), (matrix){0},
                               (matrix){0});
    tricg_client *client = connected();
    set(client, "deflate", "2");
    load(client, "flow", &P);
    tricg_client_spectrum S = {0};
    expect_failure(client, tricg_client_svd(client, "flow", true, &S), TRICG_CLIENT_INVALID,
                   "`size`");
    S.size = sizeof S;
    assert_int_equal(tricg_client_svd(client, "flow", true, &S), TRICG_CLIENT_OK);
    assert_true(S.singular && S.count == 2 && S.length == 5 && S.version == 1);
    assert_at_most(fabs(S.values[0] - 5) + fabs(S.values[1] - 2) + S.errors[1], 1e-12);
    assert_at_most(fabs(S.vectors[0] * S.vectors[4] - 1), 1e-12);
    assert_at_most(fabs(S.vectors[6] * S.vectors[8] - 1), 1e-12);

    assert_int_equal(tricg_client_svd(client, "flow", false, &S), TRICG_CLIENT_OK);
    assert_true(S.count == 2 && !S.vectors && S.length == 0);
    set(client, "weight", "diagonal");
    load(client, "flow", &P);
    assert_int_equal(tricg_client_svd(client, "flow", true, &S), TRICG_CLIENT_OK);
    assert_true(!S.singular && !S.vectors);
    assert_string_equal(S.weight, "diagonal");
    tricg_client_close(client);
    problem_free(&P);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        WITH_DAEMON(learns_once_and_keeps_it),
        WITH_DAEMON(a_failed_load_loses_nothing),
        WITH_DAEMON(a_refused_right_hand_side_is_not_the_first),
        WITH_DAEMON(layouts_are_the_same_system),
        WITH_DAEMON(mistakes_are_named),
        WITH_DAEMON(streams_remember),
        WITH_DAEMON(large_bodies_and_guesses),
        WITH_DAEMON(independent_columns),
        WITH_DAEMON(the_spectrum_is_given),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
