/* Who may connect, and what they may do. The tests of other users need root. */
#include "calls.h"
#include "peer.h"

#include <signal.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

enum { GROUP = 61000, OWNER = 61001, OTHER = 61002 };

static tricg_client_code connect_as(tricg_client **client, uid_t user, gid_t group)
{
    assert_int_equal(setegid(group) | seteuid(user), 0);
    tricg_client_code code = tricg_client_connect(client, DAEMON_URL);
    assert_int_equal(seteuid(0) | setegid(0), 0);
    return code;
}

static void need_root(void)
{
    if (geteuid() != 0) {
        skip();
    }
    assert_int_equal(chmod(".", 0755), 0);
}

static void the_socket_is_closed_to_others(void **state)
{
    (void)state;
    need_root();
    tricg_client *client;
    daemon_start(NULL);
    assert_int_equal(connect_as(&client, OWNER, GROUP), TRICG_CLIENT_NO_DAEMON);
    assert_contains(tricg_client_error(client), "Permission denied");
    tricg_client_close(client);
    assert_int_equal(daemon_stop(SIGTERM), 0);
    daemon_start("--socket-group=61000");
    assert_int_equal(connect_as(&client, OWNER, GROUP + 1), TRICG_CLIENT_NO_DAEMON);
    tricg_client_close(client);
}

static void only_owners_change_things(void **state)
{
    (void)state;
    need_root();
    problem P = random_problem(1, 300, 200);
    problem Q = random_problem(2, 300, 200);
    tricg_client *owner;
    tricg_client *other;
    for (int restarted = 0; restarted < 2; restarted++) {
        daemon_start("--socket-group=61000", "--state-dir=state");
        assert_int_equal(connect_as(&owner, OWNER, GROUP) | connect_as(&other, OTHER, GROUP), 0);
        if (!restarted) {
            load(owner, "s", &P);
        }
        set(other, "replace", "true");
        expect_failure(other, try_load(other, "s", &Q), TRICG_CLIENT_DENIED,
                       "belongs to user 61001");
        assert_true(load(other, "s", &P));
        solved(other, "s", &P);
        expect_failure(other, tricg_client_unload(other, "s"), TRICG_CLIENT_DENIED, "unload");
        set(other, "deflate", "1");
        expect_failure(other, try_load(other, "s", &P), TRICG_CLIENT_DENIED, "learning options");
        expect_failure(owner, client_call(owner, PROTO_SHUTDOWN, NULL), TRICG_CLIENT_DENIED,
                       "shut");
        if (restarted) {
            set(owner, "replace", "true");
            assert_false(load(owner, "s", &Q));
            load(other, "t", &P);
            assert_int_equal(tricg_client_unload(other, "t"), TRICG_CLIENT_OK);
            assert_int_equal(ctl("unload", "s"), 0);
        }
        tricg_client_close(owner);
        tricg_client_close(other);
        assert_int_equal(ctl("shutdown"), 0);
        assert_int_equal(daemon_stop(0), 0);
    }
    problem_free(&P);
    problem_free(&Q);
}

/* A history that has seen a right-hand side answers it almost at once. */
static void no_history_serves_another_user(void **state)
{
    (void)state;
    need_root();
    daemon_start("--socket-group=61000");
    problem P = random_problem(1, 300, 200);
    tricg_client *owner;
    tricg_client *other;
    assert_int_equal(connect_as(&owner, OWNER, GROUP) | connect_as(&other, OTHER, GROUP), 0);
    set(owner, "deflate", "0");
    set(owner, "stream", "run");
    set(other, "stream", "run");
    load(owner, "s", &P);
    int64_t cold = solved(owner, "s", &P).iterations;
    assert_in_range(solved(owner, "s", &P).iterations, 0, cold / 4);
    assert_int_equal(solved(other, "s", &P).iterations, cold);
    tricg_client_close(owner);
    tricg_client_close(other);
    problem_free(&P);
}

#define refused_flags(...) \
    program_wait(program_start("TRICGD", (const char *const[]){__VA_ARGS__, NULL}))

static void tcp_needs_the_token(void **state)
{
    (void)state;
    write_text("token", "a secret of some length\n");
    write_text("wrong", "a secret of some lengtH\n");
    write_text("short", "secret\n");
    assert_int_equal(refused_flags("--listen=tcp://127.0.0.1:0"), 2);
    assert_contains(printed("err"), "needs --token-file");
    assert_int_equal(refused_flags("--listen=tcp://127.0.0.1:0", "--token-file=short"), 1);
    assert_contains(printed("err"), "16 to 256");

    daemon_start("--listen=tcp://127.0.0.1:0", "--token-file=token");
    char url[64];
    snprintf(url, sizeof url, "tcp://127.0.0.1:%d", logged_number("tcp://127.0.0.1:"));
    assert_int_equal(ctl("list", "--url", url), 1);
    assert_contains(printed("err"), "needs a token");
    assert_int_equal(ctl("shutdown", "--url", url, "--token-file=wrong"), 1);
    assert_contains(printed("err"), "token is wrong");
    setenv("TRICG_TOKEN_FILE", "token", true);
    assert_int_equal(ctl("list", "--url", url), 0);
    unsetenv("TRICG_TOKEN_FILE");

    tricg_client *client;
    problem P = random_problem(1, 30, 20);
    assert_int_equal(tricg_client_create(&client, url), TRICG_CLIENT_OK);
    expect_failure(client, try_load(client, "s", &P), TRICG_CLIENT_DENIED, "token");
    set(client, "token-file", "token");
    load(client, "s", &P);
    solved(client, "s", &P);
    tricg_client_close(client);
    assert_int_equal(ctl("shutdown", "--url", url, "--token-file=token"), 0);
    assert_int_equal(daemon_stop(0), 0);
    problem_free(&P);
}

static void connections_are_limited(void **state)
{
    (void)state;
    daemon_start("--max-connections=2");
    tricg_client *first = connected();
    tricg_client *second = connected();
    assert_int_equal(ctl("ping"), 1);
    assert_contains(printed("err"), "limit of 2 connections");
    peer_connect();
    call("{\"op\":\"list\"}", "", 0, "\"code\":\"limit\"");
    tricg_client_close(second);
    await_statistic(first, "connections", 1);
    assert_int_equal(ctl("ping"), 0);

    assert_int_equal(read(peer, header, 1), 0); /* it is not kept for ever */
    close(peer);
    tricg_client_close(first);
}

static void bad_flags_are_explained(void **state)
{
    (void)state;
    static const char *const CASES[][2] = {
        {"--memory-limit=8X", "such as 512M"},   {"--memory-limit=-1", "above zero"},
        {"--metrics=0.0.0.0:9000", "127.0.0.1"}, {"--socket-group=no such", "name or number"},
        {"--log-level=loud", "debug, info"},     {"--queue-limit=0", "from 1 to"},
        {"--token-file=t", "only for tcp"},      {"--drain-timeout=soon", "seconds"},
    };
    setenv("TRICG_URL", DAEMON_URL, true);
    for (int i = 0; i < COUNT(CASES); i++) {
        assert_int_equal(refused_flags(CASES[i][0]), 2);
        assert_contains(printed("err"), CASES[i][1]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        WITH_OWN_DAEMON(the_socket_is_closed_to_others), WITH_OWN_DAEMON(only_owners_change_things),
        WITH_OWN_DAEMON(no_history_serves_another_user), WITH_OWN_DAEMON(tcp_needs_the_token),
        WITH_OWN_DAEMON(connections_are_limited),        WITH_OWN_DAEMON(bad_flags_are_explained),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
