/* Daemons that start, stop, die, freeze or lose their socket. */
#include "calls.h"

#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

static int another_daemon(const char *url)
{
    return program_wait(program_start("TRICGD", (const char *const[]){"--listen", url, NULL}));
}

static void stop_during_a_solve(int signal_number)
{
    tricg_client *client = connected();
    problem P = load_endless(client);
    background B;
    background_start(&B, &P, NULL);
    if (signal_number == 0) {
        assert_int_equal(client_call(client, PROTO_SHUTDOWN, NULL), TRICG_CLIENT_OK);
    }
    assert_int_equal(daemon_stop(signal_number), 0);
    background_join(&B);
    assert_int_equal(B.code, TRICG_CLIENT_OK);
    assert_int_equal(B.result.status, TRICG_CLIENT_CANCELLED);
    judge(&P, &B.result, 1e-8);
    assert_int_equal(count_entries("."), 1); /* the log */
    tricg_client_close(client);
    problem_free(&P);
}

static void stopping_delivers_the_best_iterate(void **state)
{
    (void)state;
    static const int WAYS[] = {SIGTERM, SIGINT, 0};
    for (int i = 0; i < COUNT(WAYS); i++) {
        daemon_start("--workers=1", "--drain-timeout=0.1");
        stop_during_a_solve(WAYS[i]);
    }
}

static void await_log(const char *words)
{
    for (int wait = 0; wait < 3000 && !strstr(printed("log"), words); wait++) {
        pause_briefly();
    }
    assert_contains(printed("log"), words);
}

/* The first solve ends by its own timeout, and the second by the second signal. */
static void running_work_is_finished_first(void **state)
{
    (void)state;
    for (int hurried = 0; hurried < 2; hurried++) {
        daemon_start("--drain-timeout=1000");
        tricg_client *client = connected();
        problem P = load_endless(client);
        background B;
        background_start(&B, &P, hurried ? NULL : "2");
        kill(daemon_id, SIGTERM);
        await_log("stopping");
        set(client, "reconnect", "0");
        assert_int_equal(try_load(client, "late", &P), TRICG_CLIENT_NO_DAEMON);
        assert_int_equal(daemon_stop(hurried ? SIGTERM : 0), 0);
        background_join(&B);
        assert_int_equal(B.code, TRICG_CLIENT_OK);
        assert_int_equal(B.result.status, hurried ? TRICG_CLIENT_CANCELLED : TRICG_CLIENT_DEADLINE);
        judge(&P, &B.result, 1e-8);
        tricg_client_close(client);
        problem_free(&P);
    }
}

typedef struct loading {
    const problem *P;
    tricg_client_code code;
} loading;

static void *load_in_background(void *argument)
{
    loading *L = argument;
    tricg_client *client;
    L->code = tricg_client_connect(&client, DAEMON_URL);
    L->code = L->code ? L->code : try_load(client, "cube", L->P);
    tricg_client_close(client);
    return NULL;
}

static bool catches_sigterm(void)
{
    char path[64];
    snprintf(path, sizeof path, "/proc/%d/status", daemon_id);
    return strtoull(strstr(printed(path), "SigCgt:") + 7, NULL, 16) >> (SIGTERM - 1) & 1;
}

/* The fill of a cube makes CHOLMOD try METIS, whose handler shows in the process's status. */
static void sigterm_while_metis_orders(void **state)
{
    (void)state;
    enum { SIDE = 32, CELLS = SIDE * SIDE * SIDE };
    problem P = {.A = {.rows = CELLS, .cols = 1}, .M = {.rows = CELLS, .cols = CELLS}};
    for (int i = 0; i < CELLS; i++) {
        matrix_add(&P.M, i, i, 7);
        for (int step = 1; step < CELLS && i + step < CELLS; step *= SIDE) {
            matrix_add(&P.M, i, i + step, -1);
            matrix_add(&P.M, i + step, i, -1);
        }
    }
    daemon_start("--drain-timeout=1000");
    assert_false(catches_sigterm());
    pthread_t thread;
    loading L = {.P = &P};
    assert_int_equal(pthread_create(&thread, NULL, load_in_background, &L), 0);
    while (!catches_sigterm()) {
        assert_null(strstr(printed("log"), "loaded"));
    }
    assert_int_equal(daemon_stop(SIGTERM), 0);
    pthread_join(thread, NULL);
    assert_int_equal(L.code, TRICG_CLIENT_OK);
    matrix_free(&P.M);
}

static void a_killed_daemon_is_noticed_and_nothing_is_resent(void **state)
{
    (void)state;
    tricg_client *client = connected();
    problem P = load_endless(client);
    background B;
    background_start(&B, &P, NULL);
    assert_int_equal(daemon_stop(SIGKILL), 128 + SIGKILL);
    set(client, "reconnect", "0.2");
    expect_failure(client, client_call(client, PROTO_PING, NULL), TRICG_CLIENT_NO_DAEMON,
                   DAEMON_URL);

    /* Over the stale socket. A request sent again would be refused as "not found". */
    daemon_start("--workers=1");
    background_join(&B);
    assert_int_equal(B.code, TRICG_CLIENT_NO_DAEMON);
    assert_false(load(client, "again", &P));
    tricg_client_close(client);
    problem_free(&P);
}

static void a_frozen_daemon_does_not_hang_its_clients(void **state)
{
    (void)state;
    tricg_client *client = connected();
    kill(daemon_id, SIGSTOP);
    pid_t newcomer = program_start("TRICGCTL", (const char *const[]){"ping", NULL});
    tricg_client_code code = client_call(client, PROTO_LIST, NULL);
    int status = program_wait(newcomer);
    kill(daemon_id, SIGCONT);
    expect_failure(client, code, TRICG_CLIENT_NO_DAEMON, "does not answer");
    assert_int_equal(status, 4);
    assert_int_equal(client_call(client, PROTO_LIST, NULL), TRICG_CLIENT_OK);
    tricg_client_close(client);
}

static void bare_connects_do_not_deafen_it(void **state)
{
    (void)state;
    tricg_client *old = connected();
    for (int i = 0; i < 20; i++) {
        struct sockaddr_un address = {AF_UNIX, DAEMON_SOCKET};
        int peer = socket(AF_UNIX, SOCK_STREAM, 0);
        assert_int_equal(connect(peer, (struct sockaddr *)&address, sizeof address), 0);
        close(peer);
    }
    tricg_client_close(connected());
    assert_int_equal(client_call(old, PROTO_PING, NULL), TRICG_CLIENT_OK);
    tricg_client_close(old);
}

static void a_deleted_socket_comes_back_private(void **state)
{
    (void)state;
    struct stat status = {0};
    int descriptors = daemon_descriptors();
    for (int round = 0; round < 3; round++) {
        for (int wait = 0; wait < 1000 && ctl("ping") != 0; wait++) {
            pause_briefly();
        }
        assert_int_equal(stat(DAEMON_SOCKET, &status), 0);
        assert_int_equal(status.st_mode, S_IFSOCK | 0600);
        assert_int_equal(unlink(DAEMON_SOCKET), 0);
        status.st_mode = 0;
    }

    /* The listeners that were replaced are closed. */
    await_log("replaced");
    for (int wait = 0; wait < 1000 && daemon_descriptors() > descriptors; wait++) {
        pause_briefly();
    }
    assert_in_range(daemon_descriptors(), 1, descriptors + 1);
}

static void the_path_is_not_taken_from_others(void **state)
{
    (void)state;
    assert_int_equal(another_daemon(DAEMON_URL), 1);
    assert_contains(printed("err"), "another tricgd");
    tricg_client_close(connected());

    write_text("thesis", "precious");
    assert_int_equal(another_daemon("ipc://thesis"), 1);
    assert_contains(printed("err"), "not a socket");
    assert_string_equal(printed("thesis"), "precious");
    struct sockaddr_un address = {AF_UNIX, "theirs"};
    int theirs = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    assert_int_equal(bind(theirs, (struct sockaddr *)&address, sizeof address) || listen(theirs, 1),
                     0);
    assert_int_equal(another_daemon("ipc://theirs"), 1);
    assert_contains(printed("err"), "another program's socket");
    close(theirs);
    assert_int_equal(another_daemon("ipc://no/such/folder"), 1);
    assert_contains(printed("err"), "No such file");
}

static void the_default_socket_is_in_a_private_folder(void **state)
{
    (void)state;
    char *here = getcwd(NULL, 0);
    setenv("XDG_RUNTIME_DIR", here, true);
    free(here);
    unsetenv("TRICG_URL");
    pid_t id = program_start("TRICGD", (const char *const[]){"--exit-with-parent", NULL});
    for (int wait = 0; wait < 1000 && ctl("ping") != 0; wait++) {
        pause_briefly();
    }
    struct stat status;
    assert_int_equal(stat("tricg", &status), 0);
    assert_int_equal(status.st_mode, S_IFDIR | 0700);
    assert_int_equal(ctl("shutdown"), 0);
    assert_int_equal(program_wait(id), 0);

    chmod("tricg", 0777);
    assert_int_equal(ctl("ping"), 1);
    assert_contains(printed("err"), "only you");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        WITH_OWN_DAEMON(stopping_delivers_the_best_iterate),
        WITH_OWN_DAEMON(running_work_is_finished_first),
        WITH_OWN_DAEMON(sigterm_while_metis_orders),
        WITH_DAEMON(a_killed_daemon_is_noticed_and_nothing_is_resent),
        WITH_DAEMON(a_frozen_daemon_does_not_hang_its_clients),
        WITH_DAEMON(bare_connects_do_not_deafen_it),
        WITH_DAEMON(a_deleted_socket_comes_back_private),
        WITH_DAEMON(the_path_is_not_taken_from_others),
        WITH_DAEMON(the_default_socket_is_in_a_private_folder),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
