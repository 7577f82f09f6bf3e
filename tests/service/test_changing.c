/* Updates, assembled matrices, and the choice of method, through the client library. */
#include "calls.h"

#include <signal.h>
#include <string.h>

static tricg_client_code scale_and_update(tricg_client *client, const char *name, problem *P,
                                          matrix *X, double factor)
{
    for (int e = 0; e < X->count; e++) {
        X->value[e] *= factor;
    }
    tricg_client_matrix seen = client_view(X);
    return tricg_client_update(client, name, X == &P->A ? &seen : NULL, X == &P->M ? &seen : NULL,
                               X == &P->N ? &seen : NULL);
}

static const char *field(tricg_client *client, const char *name, const char *object,
                         const char *key)
{
    return json_text(json_item(info(client, name), object), key);
}

static void an_update_is_a_new_version_that_learns_afresh(void **state)
{
    (void)state;
    daemon_start("--state-dir=state");
    tricg_client *client = connected();
    problem P = mesh_problem(1, 20);
    set(client, "deflate", "5");
    load(client, "s", &P);
    set(client, "deflate", NULL);
    assert_int_equal(solved(client, "s", &P).version, 1);
    matrix *blocks[] = {&P.A, &P.M, &P.N};
    for (int i = 0; i < 3; i++) {
        assert_int_equal(scale_and_update(client, "s", &P, blocks[i], 3), TRICG_CLIENT_OK);
        assert_true(cJSON_IsArray(json_item(client->reply, "kept_factors")));
        const cJSON *first_kept = cJSON_GetArrayItem(json_item(client->reply, "kept_factors"), 0);
        assert_int_equal(first_kept && strcmp(first_kept->valuestring, "M") == 0, i == 0);
        tricg_client_result result = solved(client, "s", &P);
        assert_string_equal(result.method, "tricg-dr");
        assert_int_equal(result.version, i + 2);
        assert_true(json_number(json_item(info(client, "s"), "subspace"), "k") == 5);
        if (i > 0) { /* the last update then finds the system evicted */
            daemon_stop(SIGKILL);
            daemon_start("--state-dir=state");
        }
    }

    /* The same values change nothing, and nor does a refusal. */
    assert_int_equal(scale_and_update(client, "s", &P, &P.M, 1), TRICG_CLIENT_OK);
    expect_failure(client, scale_and_update(client, "s", &P, &P.M, -1), TRICG_CLIENT_INVALID,
                   "M is not positive");
    assert_int_equal(scale_and_update(client, "s", &P, &P.M, -1), TRICG_CLIENT_OK);
    P.A.rows++;
    expect_failure(client, scale_and_update(client, "s", &P, &P.A, 1), TRICG_CLIENT_INVALID,
                   "cannot change the sizes");
    P.A.rows--;
    expect_failure(client, scale_and_update(client, "t", &P, &P.A, 1), TRICG_CLIENT_NOT_FOUND,
                   "no system");
    tricg_client_result result = solved(client, "s", &P);
    assert_string_equal(result.method, "d-tricg");
    assert_int_equal(result.version, 4);
    tricg_client_close(client);
    problem_free(&P);
}

static void a_running_solve_finishes_on_its_own_version(void **state)
{
    (void)state;
    tricg_client *client = connected();
    problem P = load_endless(client);
    background B;
    background_start(&B, &P, "1");
    assert_int_equal(scale_and_update(client, "endless", &P, &P.A, 2), TRICG_CLIENT_OK);
    assert_int_equal(scale_and_update(client, "endless", &P, &P.A, 0.5), TRICG_CLIENT_OK);
    assert_int_equal(scale_and_update(client, "endless", &P, &P.A, 1), TRICG_CLIENT_OK);
    assert_true(json_number(client->reply, "version") == 3);
    background_join(&B);
    assert_int_equal(B.result.version, 1);
    judge(&P, &B.result, 1e-8);
    tricg_client_close(client);
    problem_free(&P);
}

static void the_history_is_a_start_on_the_next_version(void **state)
{
    (void)state;
    tricg_client *client = connected();
    problem P = random_problem(1, 300, 200);
    set(client, "deflate", "0");
    load(client, "s", &P);
    int64_t cold = solved(client, "s", &P).iterations;
    assert_int_equal(scale_and_update(client, "s", &P, &P.M, 1 + 1e-6), TRICG_CLIENT_OK);
    assert_in_range(solved(client, "s", &P).iterations, 1, cold / 2);
    tricg_client_close(client);
    problem_free(&P);
}

/* [-2 1; 1 0] with its zero shifted to 0.5, and then twice that matrix. */
static void an_assembled_matrix_keeps_its_order_sign_and_shift(void **state)
{
    (void)state;
    tricg_client *client = connected();
    double values[] = {-2, 1};
    tricg_client_matrix K =
        tricg_client_csr(2, 2, (int32_t[]){0, 1, 2}, (int32_t[]){0, 0}, values, 0);
    K.one_triangle = true;
    set(client, "shift-n", "0.5");
    assert_int_equal(tricg_client_load_assembled(client, "s", &K), TRICG_CLIENT_OK);
    set(client, "shift-n", NULL);
    double z[2];
    tricg_client_result result = {.size = sizeof result};
    assert_int_equal(
        tricg_client_solve_stacked(client, "s", 2, (double[]){0, 2}, z, false, &result), 0);
    assert_at_most(fabs(z[0] - 1) + fabs(z[1] - 2), 1e-12);

    values[0] = -4;
    values[1] = 2;
    assert_int_equal(tricg_client_update_assembled(client, "s", &K), TRICG_CLIENT_OK);
    assert_int_equal(
        tricg_client_solve_stacked(client, "s", 2, (double[]){0, 3}, z, false, &result), 0);
    assert_at_most(fabs(z[0] - 1) + fabs(z[1] - 2), 1e-12);
    expect_failure(client, tricg_client_solve_stacked(client, "s", 1, z, z, false, &result),
                   TRICG_CLIENT_INVALID, "needs 2");
    assert_int_equal(ctl("info", "s"), 0);
    assert_contains(printed("out"), "shifted by 0.5");
    tricg_client_close(client);
}

static void auto_moves_to_a_factor_that_pays(void **state)
{
    (void)state;
    tricg_client *client = connected();
    problem P = load_endless(client);
    set(client, "method", "auto");
    assert_string_equal(solved(client, "endless", &P).method, "direct");
    assert_in_range(solved(client, "endless", &P).iterations, 1, 2);
    assert_string_equal(field(client, "endless", "auto", "method"), "direct");
    assert_contains(field(client, "endless", "auto", "reason"), "the factor of K costs");

    assert_int_equal(scale_and_update(client, "endless", &P, &P.A, 2), TRICG_CLIENT_OK);
    assert_in_range(solved(client, "endless", &P).iterations, 1, 2);
    tricg_client_close(client);
    problem_free(&P);
}

static void the_daemon_sets_a_default_method_and_remembers_its_choice(void **state)
{
    (void)state;
    daemon_start("--state-dir=state", "--method=auto");
    tricg_client *client = connected();
    problem P = load_endless(client);
    for (int i = 0; i < 1000 && strcmp(solved(client, "endless", &P).method, "direct") != 0; i++) {
        random_normals(&(uint64_t){i}, P.m + P.n, P.f);
    }
    daemon_stop(SIGKILL);
    daemon_start("--state-dir=state", "--method=auto");
    assert_string_equal(solved(client, "endless", &P).method, "direct");
    assert_contains(field(client, "endless", "auto", "reason"), "before");

    tricg_client_result result;
    set(client, "method", "tricg");
    set(client, "max-iter", "1");
    assert_int_equal(try_solve(client, "endless", &P, &result), TRICG_CLIENT_OK);
    assert_string_equal(result.method, "tricg");
    assert_int_equal(tricg_client_unload(client, "endless"), TRICG_CLIENT_OK);
    assert_int_equal(count_entries("state"), 1); /* the lock */
    tricg_client_close(client);
    problem_free(&P);
}

static void deflated_says_when_auto_would_be_faster(void **state)
{
    (void)state;
    tricg_client *client = connected();
    problem P = load_endless(client);
    tricg_client_result result;
    set(client, "max-iter", "2000");
    for (int i = 0; i < 1000 && !json_text(client->reply, "advice"); i++) {
        assert_int_equal(try_solve(client, "endless", &P, &result), TRICG_CLIENT_OK);
    }
    assert_int_equal(ctl("info", "endless"), 0);
    assert_contains(printed("out"), "--method auto would have been faster");
    assert_non_null(info(client, "endless"));
    assert_null(json_item(client->reply, "direct"));
    tricg_client_close(client);
    problem_free(&P);
}

static void nothing_is_learnt_between_frequent_updates(void **state)
{
    (void)state;
    daemon_start("--state-dir=state");
    tricg_client *client = connected();
    problem P = mesh_problem(1, 20);
    load(client, "s", &P);
    for (int round = 0; round < 10; round++) {
        assert_int_equal(scale_and_update(client, "s", &P, &P.N, 1.1), TRICG_CLIENT_OK);
        solved(client, "s", &P);
        solved(client, "s", &P);
    }
    assert_string_equal(field(client, "s", "subspace", "state"), "none");
    assert_int_equal(count_entries("state"), 2); /* the system and the lock */
    assert_string_equal(solved(client, "s", &P).method, "tricg-dr");
    tricg_client_close(client);
    problem_free(&P);
}

/* A random A fills the factor of K, though its spectrum is flat. */
static void a_factor_that_does_not_fit_is_refused_and_auto_iterates(void **state)
{
    (void)state;
    daemon_start("--memory-limit=64M");
    tricg_client *client = connected();
    uint64_t seed = 1;
    problem P = problem_create(random_sparse(&seed, 12000, 12000, 5), (matrix){0}, (matrix){0});
    random_normals(&seed, P.m + P.n, P.f);
    load(client, "s", &P);
    tricg_client_result result;
    set(client, "method", "direct");
    expect_failure(client, try_solve(client, "s", &P, &result), TRICG_CLIENT_NO_MEMORY,
                   "factoring K needs");
    set(client, "method", "auto");
    assert_string_equal(solved(client, "s", &P).method, "tricg-dr");
    assert_string_equal(field(client, "s", "auto", "method"), "deflated");
    set(client, "rtol", "1e-30");
    assert_int_equal(try_solve(client, "s", &P, &result), TRICG_CLIENT_OK);
    assert_int_equal(result.status, TRICG_CLIENT_STAGNATED);
    judge(&P, &result, 1e-30);
    tricg_client_close(client);
    problem_free(&P);
}

static void columns_share_one_factor(void **state)
{
    (void)state;
    enum { COLUMNS = 20 };
    tricg_client *client = connected();
    problem P = mesh_problem(1, 40);
    problem Q = P;
    ptrdiff_t size = P.m + P.n;
    double *f = doubles(2 * size * COLUMNS);
    tricg_client_result results[COLUMNS] = {{.size = sizeof *results}};
    random_normals(&(uint64_t){1}, (int)size * COLUMNS, f);
    for (int automatic = 0; automatic < 2; automatic++) {
        const char *method = automatic ? "auto" : "direct";
        set(client, "method", method);
        load(client, method, &P);
        assert_int_equal(tricg_client_solve_many(client, method, P.m, P.n, COLUMNS, f,
                                                 f + size * COLUMNS, results),
                         0);
        for (int i = 0; i < COLUMNS; i++) {
            Q.f = f + i * size;
            Q.z = Q.f + size * COLUMNS;
            assert_int_equal(results[i].status, TRICG_CLIENT_CONVERGED);
            assert_true(automatic || strcmp(results[i].method, "direct") == 0);
            judge(&Q, &results[i], 1e-8);
        }
    }
    tricg_client_close(client);
    free(f);
    problem_free(&P);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        WITH_OWN_DAEMON(an_update_is_a_new_version_that_learns_afresh),
        WITH_DAEMON(a_running_solve_finishes_on_its_own_version),
        WITH_DAEMON(the_history_is_a_start_on_the_next_version),
        WITH_DAEMON(an_assembled_matrix_keeps_its_order_sign_and_shift),
        WITH_DAEMON(auto_moves_to_a_factor_that_pays),
        WITH_OWN_DAEMON(a_factor_that_does_not_fit_is_refused_and_auto_iterates),
        WITH_OWN_DAEMON(the_daemon_sets_a_default_method_and_remembers_its_choice),
        WITH_DAEMON(deflated_says_when_auto_would_be_faster),
        WITH_OWN_DAEMON(nothing_is_learnt_between_frequent_updates),
        WITH_DAEMON(columns_share_one_factor),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
