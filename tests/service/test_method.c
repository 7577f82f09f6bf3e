/* A system's method, what it sets up and when, and what the results say of it. */
#include "calls.h"

#include <signal.h>
#include <string.h>

enum { ORDER = 4 };

static const double UNSYMMETRIC[] = {4, 3, 1, 0, 1, 5, 0, 1, 1, 0, -2, 0, 0, 1, 0, -3};
static const double INDEFINITE[] = {1, 3, 1, 0, 3, 1, 0, 1, 1, 0, -2, 0, 0, 1, 0, -3};

static tricg_client_code load_dense(tricg_client *client, const char *name, const double *rows)
{
    matrix K = matrix_from_rows(ORDER, ORDER, rows);
    tricg_client_matrix seen = client_view(&K);
    tricg_client_code code = tricg_client_load_assembled(client, name, &seen);
    matrix_free(&K);
    return code;
}

/* For a solution of ones, which it checks. */
static tricg_client_code solve_dense(tricg_client *client, const char *name, const double *rows,
                                     tricg_client_result *result)
{
    double z[ORDER] = {0};
    for (int i = 0; i < ORDER * ORDER; i++) {
        z[i / ORDER] += rows[i];
    }
    *result = (tricg_client_result){.size = sizeof *result};
    tricg_client_code code = tricg_client_solve_stacked(client, name, ORDER, z, z, false, result);
    for (int i = 0; code == TRICG_CLIENT_OK && i < ORDER; i++) {
        assert_at_most(fabs(z[i] - 1), 1e-10);
    }
    return code;
}

static void load_under(const char *method, const char *name, const problem *P)
{
    tricg_client *client = connected();
    set(client, "method", method);
    load(client, name, P);
    tricg_client_close(client);
}

static void restart(const char *flag)
{
    daemon_stop(SIGKILL);
    daemon_start("--state-dir=state", flag);
}

static void a_solve_has_its_own_method_or_the_systems_or_the_daemons(void **state)
{
    (void)state;
    daemon_start("--state-dir=state", "--method=direct");
    tricg_client *client = connected();
    problem P = mesh_problem(1, 12);
    load(client, "bare", &P);
    assert_false(flag(client->reply, "factored"));
    assert_null(json_item(client->reply, "method"));
    assert_string_equal(solved(client, "bare", &P).method, "direct");
    load_under("tricg", "own", &P);
    assert_true(flag(info(client, "own"), "factored"));
    assert_string_equal(solved(client, "own", &P).method, "tricg");
    set(client, "method", "deflated");
    assert_string_equal(solved(client, "own", &P).method, "tricg-dr");
    set(client, "method", NULL);

    P.A.value[0] *= 2;
    tricg_client_matrix A = client_view(&P.A);
    assert_int_equal(tricg_client_update(client, "own", &A, NULL, NULL), TRICG_CLIENT_OK);
    restart(NULL);
    assert_string_equal(json_text(info(client, "own"), "method"), "tricg");
    assert_string_equal(solved(client, "own", &P).method, "tricg");
    P.A.value[0] /= 2;
    assert_string_equal(solved(client, "bare", &P).method, "tricg-dr");
    tricg_client_close(client);
    problem_free(&P);
}

static void another_method_keeps_the_version_and_the_subspace(void **state)
{
    (void)state;
    daemon_start("--state-dir=state");
    tricg_client *client = connected();
    problem P = mesh_problem(1, 12);
    set(client, "deflate", "4");
    set(client, "method", "direct");
    load(client, "s", &P);
    set(client, "method", "deflated");
    assert_true(load(client, "s", &P) && flag(client->reply, "factored"));
    assert_int_equal(client_call(client, PROTO_SVD, "s"), TRICG_CLIENT_OK);
    set(client, "method", "direct");
    assert_int_equal(tricg_client_update(client, "s", NULL, NULL, NULL), TRICG_CLIENT_OK);
    set(client, "method", NULL);
    restart(NULL);
    assert_true(load(client, "s", &P));
    assert_string_equal(solved(client, "s", &P).method, "direct");
    set(client, "method", "deflated");
    tricg_client_result result = solved(client, "s", &P);
    assert_true(result.deflation == 4 && result.version == 1);

    load(client, TRICG_CLIENT_PRIVATE, &P);
    set(client, "method", "direct");
    load(client, TRICG_CLIENT_PRIVATE, &P);
    set(client, "method", NULL);
    assert_string_equal(solved(client, TRICG_CLIENT_PRIVATE, &P).method, "direct");
    tricg_client_close(client);
    problem_free(&P);
}

static void blocks_that_are_factored_later_are_described_charged_and_saved(void **state)
{
    (void)state;
    daemon_start("--state-dir=state");
    tricg_client *client = connected();
    problem P = mesh_problem(1, 30);
    set(client, "history", "0");
    set(client, "deflate", "6");
    load(client, "early", &P);
    double at_once = statistic(client, "memory.systems");
    assert_int_equal(tricg_client_unload(client, "early"), TRICG_CLIENT_OK);

    set(client, "method", "direct");
    load(client, "s", &P);
    assert_true(statistic(client, "memory.systems") < at_once);
    restart(NULL);
    set(client, "method", "deflated");
    tricg_client_result first = solved(client, "s", &P);
    assert_string_equal(first.method, "tricg-dr");
    assert_string_equal(first.inverse, "tricg");
    assert_false(first.diagonal_norm);
    assert_true(flag(info(client, "s"), "factored"));
    assert_string_equal(json_text(client->reply, "weight"), "n");
    await_change(client, "s", "learning");
    assert_true(statistic(client, "memory.systems") == at_once);
    assert_true(statistic(client, "memory_by_system.s.system") == at_once);

    tricg_client_result before = solved(client, "s", &P);
    restart(NULL);
    assert_true(flag(info(client, "s"), "factored"));
    tricg_client_result after = solved(client, "s", &P);
    assert_true(after.deflation == 6 && after.iterations == before.iterations);
    assert_int_equal(tricg_client_unload(client, "s"), TRICG_CLIENT_OK);
    await_statistic(client, "memory.systems", 0);
    tricg_client_close(client);
    problem_free(&P);
}

static void svd_factors_the_blocks_that_it_needs(void **state)
{
    (void)state;
    tricg_client *client = connected();
    problem P = mesh_problem(1, 12);
    tricg_client_spectrum S = {.size = sizeof S};
    set(client, "deflate", "3");
    set(client, "method", "auto");
    load(client, "s", &P);
    assert_int_equal(tricg_client_svd(client, "s", true, &S), TRICG_CLIENT_OK);
    assert_true(S.singular && S.count == 3 && S.vectors);
    assert_int_equal(load_dense(client, "K", UNSYMMETRIC), TRICG_CLIENT_OK);
    expect_failure(client, tricg_client_svd(client, "K", false, &S), TRICG_CLIENT_INVALID,
                   "symmetric");
    tricg_client_close(client);
    problem_free(&P);
}

typedef struct visitor {
    pthread_t thread;
    tricg_client *client;
    problem P;
    tricg_client_code code;
    tricg_client_result result;
} visitor;

static void *visit(void *argument)
{
    visitor *V = argument;
    V->code = try_load(V->client, "s", &V->P);
    V->code = V->code ? V->code : try_solve(V->client, "s", &V->P, &V->result);
    return NULL;
}

static void a_crowd_of_methods_sets_one_system_up(void **state)
{
    (void)state;
    static const char *const METHODS[] = {"direct", "auto", NULL, "deflated", "auto", "tricg"};
    daemon_start("--state-dir=state", "--workers=3");
    problem P = mesh_problem(1, 30);
    load_under("direct", "s", &P);
    visitor crowd[COUNT(METHODS)];
    for (int i = 0; i < COUNT(crowd); i++) {
        crowd[i] = (visitor){.client = connected(), .P = P};
        crowd[i].P.z = doubles(P.m + P.n);
        set(crowd[i].client, "method", METHODS[i]);
        assert_int_equal(pthread_create(&crowd[i].thread, NULL, visit, &crowd[i]), 0);
    }
    for (visitor *V = crowd; V < crowd + COUNT(crowd); V++) {
        pthread_join(V->thread, NULL);
        expect_failure(V->client, V->code, TRICG_CLIENT_OK, "");
        assert_true(V->result.status == TRICG_CLIENT_CONVERGED && V->result.version == 1);
        judge(&V->P, &V->result, 1e-8);
        tricg_client_close(V->client);
        free(V->P.z);
    }
    problem_free(&P);
}

static void only_iterating_by_name_refuses(void **state)
{
    (void)state;
    static const char *const NAMING[][2] = {
        {"method", "deflated"}, {"method", "tricg"}, {"deflate", "1"},      {"subspace", "2"},
        {"svd-tol", "1e-9"},    {"max-cycles", "3"}, {"two-sided", "true"},
    };
    tricg_client *client = connected();
    tricg_client_result result;
    for (int unsymmetric = 0; unsymmetric < 2; unsymmetric++) {
        const double *K = unsymmetric ? UNSYMMETRIC : INDEFINITE;
        const char *cause = unsymmetric ? "symmetric" : "not positive";
        assert_int_equal(load_dense(client, cause, K), TRICG_CLIENT_OK);
        assert_contains(json_text(client->reply, "notice"), cause);
        assert_int_equal(solve_dense(client, cause, K, &result), TRICG_CLIENT_OK);
        assert_contains(result.notice, "general route");
        assert_true(result.diagonal_norm && !result.singular);
        assert_true(!unsymmetric || strcmp(result.inverse, "lu") == 0);
        for (int i = 0; i < COUNT(NAMING); i++) {
            set(client, NAMING[i][0], NAMING[i][1]);
            if (strcmp(NAMING[i][0], "two-sided") != 0) {
                expect_failure(client, load_dense(client, "new", K), TRICG_CLIENT_INVALID, cause);
                expect_failure(client, load_dense(client, cause, K), TRICG_CLIENT_INVALID, cause);
            }
            if (strcmp(NAMING[i][0], "two-sided") == 0 || strcmp(NAMING[i][0], "method") == 0) {
                expect_failure(client, solve_dense(client, cause, K, &result), TRICG_CLIENT_INVALID,
                               cause);
            }
            set(client, NAMING[i][0], NULL);
        }
    }
    tricg_client_close(client);
}

static void info_describes_the_factor(void **state)
{
    (void)state;
    tricg_client *client = connected();
    problem P = mesh_problem(1, 12);
    load_under("direct", "s", &P);
    tricg_client_result result = solved(client, "s", &P);
    assert_string_equal(result.inverse, "ldl");
    assert_true(result.diagonal_norm && !result.singular && !result.notice[0]);
    const cJSON *object = json_item(client->reply, "results")->child;
    assert_true(flag(object, "measured") == result.measured && !json_item(object, "notice"));

    const cJSON *direct = json_item(info(client, "s"), "direct");
    assert_false(flag(client->reply, "factored"));
    assert_string_equal(json_text(direct, "rung"), "ldl");
    assert_true(json_number(direct, "raised_pivots") == 0 &&
                json_number(direct, "null_vectors") == 0);
    assert_string_equal(json_text(direct, "precision"), "single");
    assert_true(json_number(direct, "factor_bytes") > 4 * json_number(direct, "factor_entries"));
    assert_at_most(json_number(direct, "contraction"), 1e-4);
    assert_true(json_number(json_item(direct, "inertia"), "positive") == P.m &&
                json_number(json_item(direct, "inertia"), "negative") == P.n);

    set(client, "max-iter", "1");
    solved(client, "s", &P);
    direct = json_item(info(client, "s"), "direct");
    assert_string_equal(json_text(direct, "precision"), "double");
    assert_at_most(json_number(direct, "contraction"), 1e-8);
    tricg_client_close(client);
    problem_free(&P);
}

static void only_the_default_limit_hands_over(void **state)
{
    (void)state;
    enum { SIDE = 1500 };
    matrix A = {.rows = SIDE, .cols = SIDE};
    for (int i = 0; i < SIDE; i++) {
        matrix_add(&A, i, i, pow(1e8, (double)i / SIDE));
    }
    problem P = problem_create(A, (matrix){0}, (matrix){0});
    random_normals(&(uint64_t){1}, 2 * SIDE, P.f);
    tricg_client *client = connected();
    tricg_client_result result;
    load(client, "s", &P);
    set(client, "max-iter", "100000");
    assert_int_equal(try_solve(client, "s", &P, &result), TRICG_CLIENT_OK);
    assert_int_equal(result.status, TRICG_CLIENT_ITERATION_LIMIT);
    set(client, "max-iter", NULL);
    result = solved(client, "s", &P);
    assert_contains(result.notice, "default limit");
    assert_contains(json_text(info(client, "s"), "notice"), "default limit");
    tricg_client_close(client);
    problem_free(&P);
}

/* Its factor costs many solves by iteration, and then much less than one for each. */
static problem worth_factoring_later(void)
{
    uint64_t seed = 1;
    problem P = problem_create(random_sparse(&seed, 1000, 1000, 4), (matrix){0}, (matrix){0});
    random_normals(&seed, P.m + P.n, P.f);
    return P;
}

static void expected_solves_bring_the_factor_forward(void **state)
{
    (void)state;
    tricg_client *client = connected();
    problem P = worth_factoring_later();
    set(client, "method", "auto");
    load(client, "once", &P);
    load(client, "often", &P);
    assert_string_equal(solved(client, "once", &P).inverse, "tricg");
    set(client, "expect-solves", "10000");
    assert_string_equal(solved(client, "often", &P).inverse, "ldl");
    tricg_client_close(client);
    problem_free(&P);
}

static void auto_chooses_the_same_on_every_run(void **state)
{
    (void)state;
    enum { SOLVES = 60 };
    tricg_client_result results[2][SOLVES];
    problem P = worth_factoring_later();
    for (int run = 0; run < 2; run++) {
        daemon_start("--method=auto");
        tricg_client *client = connected();
        load(client, "s", &P);
        for (int i = 0; i < SOLVES; i++) {
            random_normals(&(uint64_t){i + 1}, P.m + P.n, P.f);
            results[run][i] = solved(client, "s", &P);
            if (run == 1) { /* which leaves time for learning in the background */
                pause_briefly();
            }
        }
        tricg_client_close(client);
        assert_int_equal(daemon_stop(SIGTERM), 0);
    }
    for (int i = 0; i < SOLVES; i++) {
        assert_string_equal(results[0][i].inverse, results[1][i].inverse);
        assert_string_equal(results[0][i].weight, results[1][i].weight);
    }
    assert_string_equal(results[0][0].inverse, "tricg");
    assert_string_equal(results[0][SOLVES - 1].inverse, "ldl");
    problem_free(&P);
}

static void a_nan_is_placed_in_the_vector_that_was_given(void **state)
{
    (void)state;
    tricg_client *client = connected();
    problem P = random_problem(1, 2, 2);
    load(client, "blocks", &P);
    assert_int_equal(load_dense(client, "K", INDEFINITE), TRICG_CLIENT_OK);
    tricg_client_result result = {.size = sizeof result};
    const tricg_client_code invalid = TRICG_CLIENT_INVALID;
    for (int assembled = 0; assembled < 2; assembled++) {
        const char *name = assembled ? "K" : "blocks";
        double good[] = {1, 1, 1, 1}, bad[] = {1, 1, NAN, 1};
        expect_failure(client,
                       tricg_client_solve_stacked(client, name, 4, bad, good, false, &result),
                       invalid, "f is not finite: value 3 of 4 is NaN");
        expect_failure(
            client, tricg_client_solve(client, name, 2, 2, bad, bad + 2, good, good + 2, &result),
            invalid, "c is not finite: value 1 of 2");
        expect_failure(client,
                       tricg_client_solve_stacked(client, name, 4, good, bad, true, &result),
                       invalid, "the guess is not finite: value 3 of 4");
        expect_failure(
            client,
            tricg_client_solve_from(client, name, 2, 2, good, good + 2, bad, bad + 2, &result),
            invalid, "the guess for y is not finite: value 1 of 2");
    }
    tricg_client_close(client);
    problem_free(&P);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        WITH_OWN_DAEMON(a_solve_has_its_own_method_or_the_systems_or_the_daemons),
        WITH_OWN_DAEMON(another_method_keeps_the_version_and_the_subspace),
        WITH_OWN_DAEMON(blocks_that_are_factored_later_are_described_charged_and_saved),
        WITH_DAEMON(svd_factors_the_blocks_that_it_needs),
        WITH_OWN_DAEMON(a_crowd_of_methods_sets_one_system_up),
        WITH_DAEMON(only_iterating_by_name_refuses),
        WITH_DAEMON(info_describes_the_factor),
        WITH_DAEMON(only_the_default_limit_hands_over),
        WITH_DAEMON(expected_solves_bring_the_factor_forward),
        WITH_OWN_DAEMON(auto_chooses_the_same_on_every_run),
        WITH_DAEMON(a_nan_is_placed_in_the_vector_that_was_given),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
