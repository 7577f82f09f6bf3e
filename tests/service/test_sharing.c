/* Several clients at once. */
#include "calls.h"
#include "support/files.h"

#include <signal.h>
#include <string.h>

enum { CLIENTS = 12, SOLVES = 6 };

typedef struct member {
    pthread_t thread;
    problem P[SOLVES]; /* views of one system, each with vectors of its own */
    tricg_client_code code;
    bool reused;
    tricg_client_result results[SOLVES];
} member;

static void *take_part(void *argument)
{
    member *M = argument;
    tricg_client *client;
    M->code = tricg_client_connect(&client, DAEMON_URL);
    M->code = M->code ? M->code : try_load(client, "shared", &M->P[0]);
    M->reused = !M->code && json_flag(client->reply, "reused");
    for (int i = 0; i < SOLVES && !M->code; i++) {
        if (i == SOLVES / 2) {
            tricg_client_set(client, "stream", "common");
        }
        M->code = try_solve(client, "shared", &M->P[i], &M->results[i]);
    }
    tricg_client_close(client);
    return NULL;
}

static void a_crowd_factors_once_and_learns_once(void **state)
{
    (void)state;
    problem P = random_problem(1, 1200, 900);
    ptrdiff_t size = P.m + P.n;
    double *vectors = doubles(2 * size * CLIENTS * SOLVES);
    random_normals(&(uint64_t){1}, 2 * (int)size * CLIENTS * SOLVES, vectors);
    static member crowd[CLIENTS];
    for (int c = 0; c < CLIENTS; c++) {
        for (int i = 0; i < SOLVES; i++) {
            crowd[c].P[i] = P;
            crowd[c].P[i].f = vectors + 2 * size * (c * SOLVES + i);
            crowd[c].P[i].z = crowd[c].P[i].f + size;
        }
        assert_int_equal(pthread_create(&crowd[c].thread, NULL, take_part, &crowd[c]), 0);
    }
    int factored = 0;
    int learnt = 0;
    for (int c = 0; c < CLIENTS; c++) {
        pthread_join(crowd[c].thread, NULL);
        assert_int_equal(crowd[c].code, TRICG_CLIENT_OK);
        factored += !crowd[c].reused;
        for (int i = 0; i < SOLVES; i++) {
            assert_int_equal(crowd[c].results[i].status, TRICG_CLIENT_CONVERGED);
            judge(&crowd[c].P[i], &crowd[c].results[i], 1e-8);
            learnt += strcmp(crowd[c].results[i].method, "tricg-dr") == 0;
        }
    }
    assert_int_equal(factored, 1);
    assert_int_equal(learnt, 1);
    free(vectors);
    problem_free(&P);
}

/* It also outlasts a heartbeat. */
static void a_solve_survives_its_system(void **state)
{
    (void)state;
    tricg_client *client = connected();
    problem endless = load_endless(client);
    problem small = random_problem(2, 30, 20);
    background B;
    background_start(&B, &endless, "2");
    set(client, "replace", "true");
    load(client, "endless", &small);
    solved(client, "endless", &small);
    assert_int_equal(tricg_client_unload(client, "endless"), TRICG_CLIENT_OK);
    background_join(&B);
    assert_int_equal(B.code, TRICG_CLIENT_OK);
    assert_int_equal(B.result.status, TRICG_CLIENT_DEADLINE);
    judge(&endless, &B.result, 1e-8);
    tricg_client_close(client);
    problem_free(&small);
    problem_free(&endless);
}

static void one_busy_worker(void **state)
{
    (void)state;
    assert_int_equal(daemon_stop(SIGTERM), 0);
    daemon_start("1");
    tricg_client *client = connected();
    problem endless = load_endless(client);
    problem small = random_problem(2, 30, 20);
    load(client, "small", &small);
    file_write_array("b.mtx", endless.m, 1, endless.f);
    const char *const words[] = {"submit", "endless",         "-b", "b.mtx", "-o",
                                 "z",      "--max-iter=1e12", NULL};
    pid_t hog = program_start("TRICGCTL", words);

    /* The loop still answers, and a timeout holds in the queue. */
    await_change(client, "endless", "none");
    tricg_client_result result;
    set(client, "timeout", "0.1");
    expect_failure(client, try_solve(client, "small", &small, &result), TRICG_CLIENT_REFUSED,
                   "no worker was free");

    /* A client that dies frees its worker. */
    kill(hog, SIGKILL);
    program_wait(hog);
    set(client, "timeout", "60");
    solved(client, "small", &small);
    tricg_client_close(client);
    problem_free(&small);
    problem_free(&endless);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        WITH_DAEMON(a_crowd_factors_once_and_learns_once),
        WITH_DAEMON(a_solve_survives_its_system),
        WITH_DAEMON(one_busy_worker),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
