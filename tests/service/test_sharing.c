/* Several clients at once. */
#include "calls.h"
#include "support/oracle.h"

#include <stdio.h>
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

enum { RIOTERS = 32, VERSIONS = 3, NAMES = 4, DEEDS = 40 };

/* Each name stands, from time to time, for any of several systems of one size. */
static problem versions[NAMES][VERSIONS];

typedef struct answer {
    int name;
    double *f, *z;
    tricg_client_result result;
} answer;

typedef struct rioter {
    pthread_t thread;
    uint64_t seed;
    char complaint[600];
    int count;
    answer answers[DEEDS];
} rioter;

static tricg_client_code solve_some(rioter *R, tricg_client *client, int which, const char *name)
{
    static const char *const OPTIONS[][2] = {{"stream", "common"},  {"method", "tricg"},
                                             {"method", "auto"},    {"method", "direct"},
                                             {"two-sided", "true"}, {"history", "0"}};
    problem P = versions[which][0];
    answer *A = &R->answers[R->count];
    *A = (answer){which, P.f = doubles(P.m + P.n), P.z = doubles(P.m + P.n), {0}};
    random_normals(&R->seed, P.m + P.n, P.f);
    const char *const *option = OPTIONS[random_below(&R->seed, COUNT(OPTIONS))];
    tricg_client_set(client, option[0], random_below(&R->seed, 2) ? option[1] : NULL);
    tricg_client_code code = try_solve(client, name, &P, &A->result);
    tricg_client_set(client, option[0], NULL);
    if (code == TRICG_CLIENT_OK) {
        R->count++;
    } else {
        free(P.f);
        free(P.z);
    }
    return code;
}

static tricg_client_code update_all(tricg_client *client, const char *name, const problem *P)
{
    tricg_client_matrix A = client_view(&P->A), M = client_view(&P->M), N = client_view(&P->N);
    return tricg_client_update(client, name, &A, &M, &N);
}

static void *riot(void *argument)
{
    rioter *R = argument;
    tricg_client *client;
    tricg_client_code code = tricg_client_connect(&client, DAEMON_URL);
    tricg_client_set(client, "replace", "true");
    for (int i = 0; i < DEEDS && code == TRICG_CLIENT_OK; i++) {
        int which = random_below(&R->seed, NAMES);
        const problem *P = &versions[which][random_below(&R->seed, VERSIONS)];
        char name[] = {(char)('a' + which), '\0'};
        int deed = random_below(&R->seed, 40);
        code = deed == 0   ? tricg_client_unload(client, name)
               : deed <= 2 ? try_load(client, name, P)
               : deed == 3 ? update_all(client, name, P)
               : deed == 4 ? client_call(client, PROTO_SVD, name)
               : deed == 5 ? client_call(client, PROTO_STATS, NULL)
                           : solve_some(R, client, which, name);
        code = code == TRICG_CLIENT_NOT_FOUND || code == TRICG_CLIENT_CONFLICT
                   ? try_load(client, name, P)
                   : code;
    }
    snprintf(R->complaint, sizeof R->complaint, "%s", code ? tricg_client_error(client) : "");
    tricg_client_close(client);
    return NULL;
}

static void judge_by_any_version(const answer *A)
{
    double least = INFINITY;
    for (int v = 0; v < VERSIONS; v++) {
        problem P = versions[A->name][v];
        P.f = A->f;
        P.z = A->z;
        least = fmin(least, oracle_relative_residual(&P));
    }
    assert_int_equal(A->result.status, TRICG_CLIENT_CONVERGED);
    assert_at_most(fabs(least - A->result.relative_residual), 1e-12);
    assert_at_most(A->result.relative_residual, 1e-8);
}

static void run_riot(void)
{
    static rioter crowd[RIOTERS];
    for (int i = 0; i < NAMES * VERSIONS; i++) {
        int which = i / VERSIONS;
        versions[which][i % VERSIONS] = random_problem(i + 1, 60 + 150 * which, 300 - 50 * which);
    }
    for (int r = 0; r < RIOTERS; r++) {
        crowd[r] = (rioter){.seed = r + 1};
        assert_int_equal(pthread_create(&crowd[r].thread, NULL, riot, &crowd[r]), 0);
    }
    int answers = 0;
    for (int r = 0; r < RIOTERS; r++) {
        pthread_join(crowd[r].thread, NULL);
    }
    for (int r = 0; r < RIOTERS; r++) {
        assert_string_equal(crowd[r].complaint, "");
        for (int i = 0; i < crowd[r].count; i++, answers++) {
            judge_by_any_version(&crowd[r].answers[i]);
            free(crowd[r].answers[i].f);
            free(crowd[r].answers[i].z);
        }
    }
    assert_in_range(answers, RIOTERS * DEEDS / 2, RIOTERS * DEEDS);

    /* Every charge is given back. */
    tricg_client *client = connected();
    for (int i = 0; i < NAMES * VERSIONS; i++) {
        tricg_client_unload(client, (char[]){(char)('a' + i / VERSIONS), '\0'});
        problem_free(&versions[i / VERSIONS][i % VERSIONS]);
    }
    await_statistic(client, "memory.systems", 0);
    await_statistic(client, "memory.subspaces", 0);
    await_statistic(client, "memory.histories", 0);
    await_statistic(client, "pending", 0);
    tricg_client_close(client);
}

static void thirty_two_clients_load_replace_unload_and_solve(void **state)
{
    (void)state;
    daemon_start("--workers=3");
    run_riot();
}

static void the_same_with_a_state_folder_and_a_short_queue(void **state)
{
    (void)state;
    daemon_start("--state-dir=state", "--queue-limit=24");
    run_riot();
    assert_int_equal(count_entries("state"), 1); /* the lock */
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        WITH_DAEMON(a_crowd_factors_once_and_learns_once),
        WITH_DAEMON(a_solve_survives_its_system),
        WITH_OWN_DAEMON(thirty_two_clients_load_replace_unload_and_solve),
        WITH_OWN_DAEMON(the_same_with_a_state_folder_and_a_short_queue),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
