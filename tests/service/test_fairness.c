/* One job cannot keep the workers, or the queue, from the others. */
#include "calls.h"
#include "support/files.h"
#include "work/share.h"

#include <signal.h>
#include <string.h>

/* One worker in turns of 10 ms, on a simulated clock. */
static void shares_split_by_user_then_process_then_connection(void **state)
{
    (void)state;
    static const uint64_t KEYS[][3] = {{1, 1, 1}, {2, 2, 2}, {2, 3, 3}, {2, 3, 4}};
    static const double FAIR[] = {0.5, 0.25, 0.125, 0.125};
    share_t root = {.count = {.holders = 1}};
    share_t *shares[COUNT(KEYS)];
    double served[COUNT(KEYS)] = {0};
    for (int i = 0; i < COUNT(KEYS); i++) {
        shares[i] = share_create(&root, KEYS[i][0], KEYS[i][1], KEYS[i][2]);
        share_count_request(shares[i], 1, 0);
    }
    for (int turn = 1; turn <= 1000; turn++) {
        int best = 0;
        for (int i = 1; i < COUNT(KEYS); i++) {
            best = share_goes_before(shares[i], shares[best]) ? i : best;
        }
        share_charge(shares[best], 0.01, 1, 0.01 * turn);
        served[best] += 0.001;
    }
    for (int i = 0; i < COUNT(KEYS); i++) {
        assert_at_most(fabs(served[i] - FAIR[i]), 0.02);
        release(shares[i]);
    }
    assert_null(root.children);
}

static pid_t start_hog(const char *columns)
{
    const char *const words[] = {"submit",          "endless",       "-b", columns, "-o", "z",
                                 "--max-iter=1e12", "--independent", NULL};
    return program_start("TRICGCTL", words);
}

static void end_hog(pid_t id, int signal_number)
{
    kill(id, signal_number);
    assert_int_equal(program_wait(id), 128 + signal_number);
}

static void a_long_solve_does_not_starve_the_others(void **state)
{
    (void)state;
    daemon_start("--workers=1");
    tricg_client *client = connected();
    problem endless = load_endless(client);
    problem small = random_problem(2, 30, 20);
    file_write_array("b.mtx", endless.m, 1, endless.f);
    pid_t hog = start_hog("b.mtx");
    await_change(client, "endless", "none");

    assert_int_equal(statistic(client, "running"), 1);
    assert_int_equal(client_call(client, PROTO_PING, NULL), TRICG_CLIENT_OK);
    load(client, "small", &small);
    for (int i = 0; i < 20; i++) {
        solved(client, "small", &small);
    }
    assert_int_equal(statistic(client, "pending"), 1);

    /* A client that is interrupted frees its worker. */
    end_hog(hog, SIGINT);
    await_statistic(client, "pending", 0);
    await_statistic(client, "running", 0);
    assert_int_equal(statistic(client, "requests.solve.abandoned"), 1);
    tricg_client_close(client);
    problem_free(&small);
    problem_free(&endless);
}

/* Sixteen endless columns from each of six processes. */
static void nor_does_a_flood(void **state)
{
    (void)state;
    daemon_start("--workers=1");
    tricg_client *client = connected();
    problem endless = load_endless(client);
    problem small = random_problem(2, 30, 20);
    double *columns = doubles(16 * (size_t)endless.m);
    random_normals(&(uint64_t){1}, 16 * endless.m, columns);
    file_write_array("b.mtx", endless.m, 16, columns);
    pid_t hogs[6];
    for (int i = 0; i < COUNT(hogs); i++) {
        hogs[i] = start_hog("b.mtx");
    }
    await_statistic(client, "pending", COUNT(hogs));
    load(client, "small", &small);
    solved(client, "small", &small);
    assert_int_equal(statistic(client, "running"), 1);
    for (int i = 0; i < COUNT(hogs); i++) {
        end_hog(hogs[i], SIGKILL);
    }
    await_statistic(client, "pending", 0);
    await_statistic(client, "paused", 0);
    tricg_client_close(client);
    free(columns);
    problem_free(&small);
    problem_free(&endless);
}

static void taking_turns_does_not_change_an_answer(void **state)
{
    (void)state;
    daemon_start("--workers=1");
    tricg_client *client = connected();
    problem P = load_endless(client);
    problem Q = P;
    load(client, "twin", &P);
    set(client, "method", "tricg");
    set(client, "max-iter", "1000");
    double *answers[] = {doubles(P.m + P.n), doubles(P.m + P.n)};
    pid_t hog = 0;
    for (int crowded = 0; crowded < 2; crowded++) {
        if (crowded) {
            file_write_array("b.mtx", P.m, 1, P.f);
            hog = start_hog("b.mtx");
            await_statistic(client, "running", 1);
        }
        tricg_client_result result;
        Q.z = answers[crowded];
        assert_int_equal(try_solve(client, "twin", &Q, &result), TRICG_CLIENT_OK);
        assert_int_equal(result.iterations, 1000);
    }
    assert_memory_equal(answers[0], answers[1], (P.m + P.n) * sizeof(double));
    end_hog(hog, SIGKILL);
    tricg_client_close(client);
    free(answers[0]);
    free(answers[1]);
    problem_free(&P);
}

static void a_full_queue_is_busy_and_the_client_tries_again(void **state)
{
    (void)state;
    daemon_start("--queue-limit=2");
    tricg_client *client = connected();
    problem endless = load_endless(client);
    problem small = random_problem(2, 30, 20);
    load(client, "small", &small);
    file_write_array("b.mtx", small.m, 1, small.f);
    background B;
    background_start(&B, &endless, "4");

    /* This process has its half of the queue, and another may have the rest. */
    tricg_client_result result;
    set(client, "timeout", "0.2");
    expect_failure(client, try_solve(client, "small", &small, &result), TRICG_CLIENT_REFUSED,
                   "busy");
    assert_in_range(statistic(client, "requests.solve.busy"), 1, 30);
    assert_int_equal(ctl("submit", "small", "-b", "b.mtx", "-o", "z"), 0);

    set(client, "timeout", NULL);
    solved(client, "small", &small);
    background_join(&B);
    assert_int_equal(B.result.status, TRICG_CLIENT_DEADLINE);
    assert_int_equal(statistic(client, "requests.solve.ok"), 3);
    tricg_client_close(client);
    problem_free(&small);
    problem_free(&endless);
}

/* Its stream is taken, so it cannot begin. */
static void a_timeout_holds_in_the_queue(void **state)
{
    (void)state;
    tricg_client *client = connected();
    problem P = load_endless(client);
    file_write_array("b.mtx", P.m, 1, P.f);
    const char *const words[] = {"submit", "endless",         "-b",         "b.mtx", "-o",
                                 "z",      "--max-iter=1e12", "--stream=s", NULL};
    pid_t hog = program_start("TRICGCTL", words);
    await_change(client, "endless", "none");
    tricg_client_result result;
    set(client, "stream", "s");
    set(client, "timeout", "0.1");
    expect_failure(client, try_solve(client, "endless", &P, &result), TRICG_CLIENT_REFUSED,
                   "no worker was free");
    end_hog(hog, SIGKILL);
    tricg_client_close(client);
    problem_free(&P);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(shares_split_by_user_then_process_then_connection),
        WITH_OWN_DAEMON(a_long_solve_does_not_starve_the_others),
        WITH_OWN_DAEMON(nor_does_a_flood),
        WITH_OWN_DAEMON(taking_turns_does_not_change_an_answer),
        WITH_OWN_DAEMON(a_full_queue_is_busy_and_the_client_tries_again),
        WITH_DAEMON(a_timeout_holds_in_the_queue),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
