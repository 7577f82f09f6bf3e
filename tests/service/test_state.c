/* What the state folder keeps, through restarts, kills, damage and full disks. */
#include "calls.h"
#include "support/oracle.h"

#include <fcntl.h>
#include <glob.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

static void restart(int signal_number)
{
    assert_int_equal(daemon_stop(signal_number), signal_number == SIGKILL ? 128 + SIGKILL : 0);
    daemon_start("--state-dir=state");
}

/* How many files match; `first` gets the name of one. */
static int find_files(const char *pattern, char first[256])
{
    glob_t found = {0};
    int count = glob(pattern, 0, NULL, &found) == 0 ? (int)found.gl_pathc : 0;
    if (count > 0 && first) {
        snprintf(first, 256, "%s", found.gl_pathv[0]);
    }
    globfree(&found);
    return count;
}

static void the_first_request_after_a_kill_is_deflated(void **state)
{
    (void)state;
    static const char NAME[] = "../a \"name\"/";
    daemon_start("--state-dir=state");
    tricg_client *client = connected();
    problem P = mesh_problem(1, 40);
    set(client, "history", "0");
    set(client, "deflate", "10");
    load(client, NAME, &P);
    assert_string_equal(solved(client, NAME, &P).method, "tricg-dr");
    restart(SIGKILL);
    assert_string_equal(solved(client, NAME, &P).method, "d-tricg");

    /* Learning that was cut short goes on. */
    await_change(client, NAME, "learning");
    tricg_client_result before = solved(client, NAME, &P);
    restart(SIGKILL);
    assert_int_equal(triplets_of(info(client, NAME)), 10);
    tricg_client_result after = solved(client, NAME, &P);
    assert_int_equal(after.deflation, 10);
    assert_int_equal(after.iterations, before.iterations);

    /* New options and an unload last too. */
    set(client, "deflate", "0");
    assert_true(load(client, NAME, &P));
    restart(SIGKILL);
    assert_int_equal(solved(client, NAME, &P).deflation, 0);
    assert_int_equal(tricg_client_unload(client, NAME), TRICG_CLIENT_OK);
    restart(SIGKILL);
    assert_null(info(client, NAME));
    assert_int_equal(count_entries("state"), 1);
    assert_int_equal(count_entries("."), 4); /* and the log, the socket and its lock */
    tricg_client_close(client);
    problem_free(&P);
}

enum { VERSIONS = 7, ABSENT = -1 };

/* A client that replaces and learns until the daemon dies, and knows what it was told. */
typedef struct churn {
    problem versions[VERSIONS]; /* told apart by their m */
    int acknowledged, attempted, triplets;
    int steps;
    tricg_client *client;
} churn;

static void *run_churn(void *argument)
{
    churn *C = argument;
    for (;;) {
        C->attempted = ++C->steps % 5 == 0 && C->acknowledged != ABSENT
                           ? ABSENT
                           : (C->acknowledged + 1 + C->steps % 3) % VERSIONS;
        if (C->attempted == ABSENT ? tricg_client_unload(C->client, "s")
                                   : try_load(C->client, "s", &C->versions[C->attempted])) {
            return NULL;
        }
        C->acknowledged = C->attempted;
        C->triplets = 0;
        if (C->acknowledged != ABSENT &&
            client_call(C->client, PROTO_SVD, "s") == TRICG_CLIENT_OK) {
            C->triplets = cJSON_GetArraySize(json_item(C->client->reply, "singular_values"));
        }
    }
}

static void check_survivor(churn *C)
{
    const cJSON *found = info(C->client, "s");
    int version = found ? (int)json_number(found, "m") - C->versions[0].m : ABSENT;
    assert_true(version == C->acknowledged || version == C->attempted);
    C->triplets = version == C->acknowledged ? C->triplets : 0;
    C->acknowledged = version;
    if (found) {
        assert_in_range(triplets_of(found), C->triplets, INT32_MAX);
        assert_in_range(solved(C->client, "s", &C->versions[version]).deflation, C->triplets, 100);
    }
}

static void a_hundred_kills_lose_nothing_acknowledged(void **state)
{
    (void)state;
    static churn C = {.acknowledged = ABSENT};
    for (int v = 0; v < VERSIONS; v++) {
        C.versions[v] = random_problem(v + 1, 200 + v, 60);
    }
    daemon_start("--state-dir=state");
    C.client = connected();
    set(C.client, "replace", "true");
    set(C.client, "reconnect", "0");
    set(C.client, "deflate", "4");
    uint64_t seed = 1;
    int drafts = 0;
    for (int kills = 0; kills < 100; kills++) {
        pthread_t thread;
        assert_int_equal(pthread_create(&thread, NULL, run_churn, &C), 0);
        usleep(random_below(&seed, 20000));
        for (int look = 0; look < 1000000 && find_files("state/*.draft", NULL) == 0; look++) {
        }
        usleep(kills % 2 * random_below(&seed, 1500)); /* during that save, or just after */
        assert_int_equal(daemon_stop(SIGKILL), 128 + SIGKILL);
        pthread_join(thread, NULL);
        drafts += find_files("state/*.draft", NULL);
        daemon_start("--state-dir=state");
        assert_null(strstr(printed("log"), "damaged"));
        assert_int_equal(find_files("state/*.draft", NULL), 0);
        check_survivor(&C);
    }
    print_message("%d of the kills left a draft; %d changes were tried\n", drafts, C.steps);
    tricg_client_close(C.client);
    for (int v = 0; v < VERSIONS; v++) {
        problem_free(&C.versions[v]);
    }
}

/* A negative offset counts from the end; a NULL patch cuts the file there. */
static void spoil(const char *path, off_t offset, const char *patch)
{
    int file = open(path, O_RDWR);
    offset += offset < 0 ? lseek(file, 0, SEEK_END) : 0;
    assert_true(patch ? pwrite(file, patch, strlen(patch), offset) > 0 : !ftruncate(file, offset));
    close(file);
}

static void bad_files_are_set_aside(void **state)
{
    (void)state;
    static const struct {
        off_t offset;
        const char *patch, *message;
    } FAULTS[] = {
        {-300, "junk", "checksum is wrong"},
        {-1, NULL, "not as long as"},
        {0, NULL, "too short"},
        {0, "junk", "does not start like"},
        {8, "\x63", "version 99, newer"},
        {17, "\x7f", "prefix is wrong"},
        {32, "junk", "not JSON"},
    };
    daemon_start("--state-dir=state");
    tricg_client *client = connected();
    problem P = random_problem(1, 60, 40);
    set(client, "deflate", "3");
    for (int i = 0; i < 2 * COUNT(FAULTS); i++) {
        bool of_system = i % 2;
        char path[256];
        load(client, "s", &P);
        assert_int_equal(client_call(client, PROTO_SVD, "s"), TRICG_CLIENT_OK);
        assert_int_equal(find_files(of_system ? "state/*.system" : "state/*.subspace", path), 1);
        int files = count_entries("state");
        spoil(path, FAULTS[i / 2].offset, FAULTS[i / 2].patch);
        restart(SIGTERM);
        assert_contains(printed("log"), FAULTS[i / 2].message);
        assert_int_equal(count_entries("state"), files);
        assert_int_equal(access(path, F_OK), -1);
        assert_true(of_system ? !info(client, "s")
                              : !strcmp(solved(client, "s", &P).method, "tricg-dr"));
    }

    /* Damage that comes after the start. */
    char path[256];
    tricg_client_result result;
    load(client, "s", &P);
    restart(SIGTERM);
    find_files("state/*.system", path);
    spoil(path, -300, "junk");
    expect_failure(client, try_solve(client, "s", &P, &result), TRICG_CLIENT_REFUSED,
                   "load it again");
    assert_false(load(client, "s", &P));
    solved(client, "s", &P);
    tricg_client_close(client);
    problem_free(&P);
}

static void limit_files(rlim_t bytes)
{
    assert_int_equal(prlimit(daemon_id, RLIMIT_FSIZE, &(struct rlimit){bytes, RLIM_INFINITY}, NULL),
                     0);
}

static void a_full_disk_is_reported_and_loses_nothing(void **state)
{
    (void)state;
    daemon_start("--state-dir=state");
    tricg_client *client = connected();
    problem P = random_problem(1, 600, 400);
    problem Q = random_problem(2, 600, 400);
    set(client, "deflate", "10");
    set(client, "replace", "true");
    load(client, "s", &P);
    limit_files(10000);
    expect_failure(client, try_load(client, "s", &Q), TRICG_CLIENT_REFUSED,
                   "cannot save the system");
    assert_int_equal(client_call(client, PROTO_SVD, "s"), TRICG_CLIENT_OK);
    assert_contains(json_text(json_item(info(client, "s"), "subspace"), "unsaved"), "cannot save");
    assert_contains(printed("log"), "would not outlive a restart");
    assert_int_equal(solved(client, "s", &P).deflation, 10);

    limit_files(RLIM_INFINITY);
    await_statistic(client, "unsaved_subspaces", 0);
    assert_int_equal(count_entries("state"), 3);
    restart(SIGKILL);
    assert_int_equal(solved(client, "s", &P).deflation, 10);
    tricg_client_close(client);
    problem_free(&P);
    problem_free(&Q);
}

static void one_folder_has_one_daemon(void **state)
{
    (void)state;
    daemon_start("--state-dir=deep/state");
    const char *const words[] = {"--listen=ipc://other", "--state-dir=deep/state", NULL};
    assert_int_equal(program_wait(program_start("TRICGD", words)), 1);
    assert_contains(printed("err"), "another tricgd is using the state folder");
}

typedef struct simulation {
    problem P;
    tricg_client *client;
    tricg_client_code code;
    atomic_int steps;
    atomic_bool ended;
    double worst;
} simulation;

static void *simulate(void *argument)
{
    simulation *S = argument;
    uint64_t seed = 1;
    while (!atomic_load(&S->ended)) {
        tricg_client_result result;
        random_normals(&seed, S->P.m + S->P.n, S->P.f);
        S->code = try_solve(S->client, "s", &S->P, &result);
        S->worst = fmax(S->worst, oracle_relative_residual(&S->P));
        atomic_fetch_add(&S->steps, 1);
        if (S->code != TRICG_CLIENT_OK) {
            atomic_store(&S->ended, true);
        }
    }
    return NULL;
}

/* Through an orderly restart as it is, and through a kill if it allows resending. */
static void a_simulation_carries_on(void **state)
{
    (void)state;
    daemon_start("--state-dir=state");
    for (int killing = 0; killing < 2; killing++) {
        simulation S = {random_problem(1, 300, 200), .client = connected()};
        set(S.client, "resend", killing ? "true" : NULL);
        load(S.client, "s", &S.P);
        pthread_t thread;
        assert_int_equal(pthread_create(&thread, NULL, simulate, &S), 0);
        for (int round = 0; round < 5; round++) {
            restart(killing ? SIGKILL : SIGTERM);
            for (int goal = S.steps + 5; S.steps < goal && !S.ended;) {
                pause_briefly();
            }
        }
        atomic_store(&S.ended, true);
        pthread_join(thread, NULL);
        expect_failure(S.client, S.code, TRICG_CLIENT_OK, "");
        assert_at_most(S.worst, 1.0001e-8);
        tricg_client_close(S.client);
        problem_free(&S.P);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        WITH_OWN_DAEMON(the_first_request_after_a_kill_is_deflated),
        WITH_OWN_DAEMON(a_hundred_kills_lose_nothing_acknowledged),
        WITH_OWN_DAEMON(bad_files_are_set_aside),
        WITH_OWN_DAEMON(a_full_disk_is_reported_and_loses_nothing),
        WITH_OWN_DAEMON(one_folder_has_one_daemon),
        WITH_OWN_DAEMON(a_simulation_carries_on),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
