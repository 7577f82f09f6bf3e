/* Start and wait, cancelling, and watching. */
#include "calls.h"

#include <string.h>

static tricg_client_code start(tricg_client *client, const char *name, problem *P)
{
    return tricg_client_start(client, name, P->m, P->n, P->f, P->f + P->m, P->z, P->z + P->m);
}

static void the_right_hand_side_is_free_once_started(void **state)
{
    (void)state;
    tricg_client *client = connected();
    problem P = random_problem(1, 300, 200);
    tricg_client_result result = {.size = sizeof result};
    load(client, "s", &P);
    expect_failure(client, tricg_client_wait(client, 0, &result), TRICG_CLIENT_INVALID, "no solve");
    assert_int_equal(start(client, "s", &P), TRICG_CLIENT_OK);
    double first = P.f[0];
    P.f[0] = NAN;
    assert_int_equal(tricg_client_wait(client, -1, &result), TRICG_CLIENT_OK);
    P.f[0] = first;
    assert_int_equal(result.status, TRICG_CLIENT_CONVERGED);
    judge(&P, &result, 1e-8);

    assert_int_equal(start(client, "t", &P), TRICG_CLIENT_OK);
    expect_failure(client, tricg_client_wait(client, 60, &result), TRICG_CLIENT_NOT_FOUND, "\"t\"");
    tricg_client_close(client);
    problem_free(&P);
}

static void cancelling_and_closing_free_the_worker(void **state)
{
    (void)state;
    tricg_client *client = connected();
    tricg_client *other = connected();
    problem P = load_endless(client);
    tricg_client_result result = {.size = sizeof result};
    set(client, "max-iter", "1e12");
    for (int closing = 0; closing < 2; closing++) {
        assert_int_equal(start(client, "endless", &P), TRICG_CLIENT_OK);
        await_statistic(other, "pending", 1);
        assert_int_equal(tricg_client_wait(client, 0.01, &result), TRICG_CLIENT_PENDING);
        expect_failure(client, tricg_client_ping(client), TRICG_CLIENT_INVALID,
                       "must be waited for");
        if (closing) {
            tricg_client_close(client);
        } else {
            tricg_client_cancel(client);
            expect_failure(client, tricg_client_wait(client, -1, &result), TRICG_CLIENT_INTERRUPTED,
                           "cancelled");
        }
        await_statistic(other, "pending", 0);
    }
    tricg_client_close(other);
    problem_free(&P);
}

static bool until_it_iterates(void *context, const tricg_client_progress *progress)
{
    tricg_client_progress *last = context;
    last[progress->stage] = *progress;
    return progress->iterations == 0;
}

static void a_watcher_sees_transfers_and_iterations(void **state)
{
    (void)state;
    tricg_client *client = connected();
    tricg_client_progress last[4] = {0};
    tricg_client_result result;
    problem vast = problem_create((matrix){.rows = 400000}, (matrix){0}, (matrix){0});
    problem P = load_endless(client);
    load(client, "vast", &vast);
    tricg_client_watch(client, until_it_iterates, last);
    solved(client, "vast", &vast);
    assert_int_equal(last[TRICG_CLIENT_SENDING].total_bytes, 3200000);
    assert_in_range(last[TRICG_CLIENT_RECEIVING].bytes, 1, 3200000);
    set(client, "max-iter", "1e12");
    assert_int_equal(try_solve(client, "endless", &P, &result), TRICG_CLIENT_INTERRUPTED);
    assert_true(last[TRICG_CLIENT_WORKING].residual > 0);
    assert_int_equal(tricg_client_ping(client), TRICG_CLIENT_OK);
    tricg_client_close(client);
    problem_free(&vast);
    problem_free(&P);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        WITH_DAEMON(the_right_hand_side_is_free_once_started),
        WITH_DAEMON(cancelling_and_closing_free_the_worker),
        WITH_DAEMON(a_watcher_sees_transfers_and_iterations),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
