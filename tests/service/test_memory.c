/* The memory limit, and daemons that must not grow. */
#include "calls.h"
#include "peer.h"

#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <unistd.h>

/* The sanitizers keep freed memory, and need address space without limit. */
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
static const bool SANITIZED = true;
#else
static const bool SANITIZED = false;
#endif

static void restart_with_limit(tricg_client **client, double bytes, const char *flag)
{
    char limit[64];
    snprintf(limit, sizeof limit, "--memory-limit=%.0f", bytes);
    tricg_client_close(*client);
    assert_int_equal(daemon_stop(SIGTERM), 0);
    daemon_start("--workers=1", limit, flag);
    *client = connected();
}

/* A sparse M whose factor is dense. */
static void a_factor_is_refused_from_its_analysis(void **state)
{
    (void)state;
    enum { M = 20000 };
    problem P = {.A = {.rows = M, .cols = 1}, .M = {.rows = M, .cols = M}};
    uint64_t seed = 1;
    for (int i = 0; i < 4 * M; i++) {
        int j = random_below(&seed, M);
        matrix_add(&P.M, i / 4, i / 4, 100);
        matrix_add(&P.M, i / 4, j, 1);
        matrix_add(&P.M, j, i / 4, 1);
    }
    daemon_start("--memory-limit=64M");
    tricg_client *client = connected();
    expect_failure(client, try_load(client, "dense", &P), TRICG_CLIENT_NO_MEMORY,
                   "factoring M needs");
    assert_contains(tricg_client_error(client),
                    "are available under the daemon's memory limit of 67108864");
    assert_true(SANITIZED || daemon_status("VmHWM:") < 96 << 10);
    assert_int_equal(statistic(client, "memory.systems"), 0);
    tricg_client_close(client);
    matrix_free(&P.M);
}

static void histories_go_first_and_then_loads_are_refused(void **state)
{
    (void)state;
    tricg_client *client = connected();
    problem P = mesh_problem(1, 50);
    set(client, "deflate", "0");
    load(client, "a", &P);
    restart_with_limit(&client, 12 * statistic(client, "memory.systems"), NULL);
    set(client, "deflate", "0");
    set(client, "history", "200");
    load(client, "a", &P);
    for (char name[] = "a"; name[0] <= 'z'; name[0]++) {
        set(client, "stream", name);
        solved(client, "a", &P);
        assert_at_most(statistic(client, "memory_used"), statistic(client, "memory_limit"));
    }
    assert_true(statistic(client, "memory.histories") > 0);
    assert_true(statistic(client, "histories_dropped") > 0);

    char name[] = "b";
    tricg_client_code code;
    while ((code = try_load(client, name, &P)) == TRICG_CLIENT_OK) {
        name[0]++;
    }
    expect_failure(client, code, TRICG_CLIENT_NO_MEMORY, "bytes, but only");
    assert_in_range(name[0] - 'a', 6, 12);
    assert_int_equal(statistic(client, "evictions"), 0); /* as nothing is stored */
    while (--name[0] >= 'a') {
        solved(client, name, &P);
    }
    tricg_client_close(client);
    problem_free(&P);
}

static void stored_systems_are_evicted_and_come_back(void **state)
{
    (void)state;
    tricg_client *client = connected();
    problem P = mesh_problem(1, 50);
    load(client, "a", &P);
    restart_with_limit(&client, 6 * statistic(client, "memory.systems"), "--state-dir=state");
    set(client, "deflate", "5");
    for (char name[] = "a"; name[0] < 'k'; name[0]++) {
        load(client, name, &P);
        assert_int_equal(client_call(client, PROTO_SVD, name), TRICG_CLIENT_OK);
    }
    assert_false(flag(info(client, "a"), "resident"));
    assert_true(flag(info(client, "j"), "resident"));
    assert_true(load(client, "b", &P));
    for (char name[] = "a"; name[0] < 'k'; name[0]++) {
        tricg_client_result result = solved(client, name, &P);
        assert_string_equal(result.method, "d-tricg");
        assert_int_equal(result.deflation, 5);
        assert_at_most(statistic(client, "memory_used"), statistic(client, "memory_limit"));
    }
    assert_in_range(statistic(client, "restores"), 5, 11);
    assert_int_equal(statistic(client, "systems"), 10);
    tricg_client_close(client);
    problem_free(&P);
}

static void an_abandoned_upload_expires(void **state)
{
    (void)state;
    daemon_start("--upload-timeout=1", "--memory-limit=8M");
    tricg_client *client = connected();
    peer_connect();
    call("{\"op\":\"put\",\"offset\":0,\"total\":8000000}", body, 100000, "{}");
    assert_int_equal(statistic(client, "memory.uploads"), 100000);
    await_statistic(client, "memory.uploads", 0);
    call("{\"op\":\"put\",\"offset\":100000,\"total\":8000000}", body, 8, "send it again");
    call("{\"op\":\"put\",\"offset\":0,\"total\":9000000}", body, 8, "needs 9000000 bytes");
    /* And half a message. */
    announce(200000);
    put(body, 100000);
    await_statistic(client, "memory.uploads", 100000);
    await_statistic(client, "memory.uploads", 0);
    put(body, 100000);
    receive();
    assert_contains(header, "send it again");
    close(peer);
    tricg_client_close(client);
}

static void cap_address_space(long more_kib)
{
    struct rlimit cap;
    assert_int_equal(prlimit(daemon_id, RLIMIT_AS, NULL, &cap), 0);
    cap.rlim_cur =
        more_kib < 0 ? cap.rlim_max : (rlim_t)(daemon_status("VmSize:") + more_kib) << 10;
    assert_int_equal(prlimit(daemon_id, RLIMIT_AS, &cap, NULL), 0);
}

/* The kernel refuses what the memory limit allows. */
static void a_failed_allocation_is_an_error_reply(void **state)
{
    (void)state;
    if (SANITIZED) {
        skip();
    }
    tricg_client *client = connected();
    problem small = random_problem(1, 30, 20);
    problem vast = {.A = {.rows = 30000000, .cols = 1}};
    load(client, "small", &small);
    solved(client, "small", &small);
    cap_address_space(100 << 10);
    expect_failure(client, try_load(client, "vast", &vast), TRICG_CLIENT_NO_MEMORY, "memory");
    peer_connect();
    call("{\"op\":\"put\",\"offset\":0,\"total\":400000000}", body, 8, "out of memory");
    close(peer);
    cap_address_space(-1);
    solved(client, "small", &small);
    tricg_client_close(client);
    problem_free(&small);
}

static void expect_to_be_dropped(void)
{
    char rest[4096];
    while (recv(peer, rest, sizeof rest, 0) > 0) {
    }
    close(peer);
}

static void truncated_oversized_and_lying_frames_cost_nothing(void **state)
{
    (void)state;
    daemon_start("--memory-limit=16M");
    long before = daemon_status("VmRSS:");
    int liars[100];
    for (int i = 0; i < COUNT(liars); i++) {
        peer_connect();
        announce((size_t)(6 << 20) << i % 40);
        expect_to_be_dropped();

        peer_connect();
        announce(4 << 20);
        put("TRCG", i % 5);
        close(peer);

        liars[i] = peer_connect();
        call("{\"op\":\"put\",\"offset\":0,\"total\":16000000}", body, 8, "{}");
        call("{\"op\":\"load\",\"name\":\"s\",\"A\":{\"layout\":\"triplets\",\"base\":0,"
             "\"index_bytes\":4,\"rows\":1e9,\"cols\":1e9,\"entries\":0}}",
             "", 0, "\"code\":\"no_memory\"");
    }
    peer_connect();
    char *long_header = memset(calloc(1, 70001), ' ', 70000);
    call(long_header, "", 0, "a header is limited to 65536 bytes");
    free(long_header);

    /* Requests whose replies are never read. */
    static const char PING[] =
        "\1\0\0\0\0\0\0\0\x21\x80\0\0\7TRCG\1\0\0\0\x0d\0\0\0\0\0\0\0{\"op\":\"ping\"}";
    int sent = 0;
    while (poll(&(struct pollfd){peer, POLLOUT, 0}, 1, 200) > 0 && ++sent < 100000) {
        put(PING, sizeof PING - 1);
    }
    assert_in_range(sent, 1, 10000);
    close(peer);

    /* Or that are hardly sent before the peer leaves. */
    for (int i = 0; i < 2000; i++) {
        peer_connect();
        for (int more = i % 7; more > 0; more--) {
            put(PING, sizeof PING - 1);
        }
        close(peer);
    }

    assert_int_equal(ctl("ping"), 0);
    assert_in_range(daemon_descriptors(), COUNT(liars), COUNT(liars) + 30);
    assert_true(SANITIZED || daemon_status("VmHWM:") < before + (24 << 10));
    for (int i = 0; i < COUNT(liars); i++) {
        close(liars[i]);
    }
}

static void serve_requests(problem *P, int count)
{
    tricg_client *client = NULL;
    for (int i = 0; i < count; i++) {
        tricg_client_result result;
        if (i % 200 == 0) {
            tricg_client_close(client);
            client = connected();
            load(client, "s", P);
        } else if (i % 1000 == 999) {
            assert_int_equal(tricg_client_unload(client, "s"), TRICG_CLIENT_OK);
        } else if (i % 10 == 1) {
            assert_int_equal(try_solve(client, "t", P, &result), TRICG_CLIENT_NOT_FOUND);
        } else if (i % 10 == 2) {
            assert_int_equal(client_call(client, i % 20 == 2 ? PROTO_STATS : PROTO_INFO, "s"), 0);
        } else {
            P->f[i % (P->m + P->n)] = i % 7;
            assert_int_equal(try_solve(client, "s", P, &result), TRICG_CLIENT_OK);
            assert_int_equal(result.status, TRICG_CLIENT_CONVERGED);
        }
    }
    await_statistic(client, "connections", 1);
    tricg_client_close(client);
}

/* Under the sanitizers a tenth will do, since they find any leak at the end. */
static void a_hundred_thousand_requests_leave_it_as_it_was(void **state)
{
    (void)state;
    daemon_start("--state-dir=state");
    problem P = random_problem(3, 12, 8);
    serve_requests(&P, 5000);
    long memory = daemon_status("VmRSS:");
    long threads = daemon_status("Threads:");
    int descriptors = daemon_descriptors();
    serve_requests(&P, SANITIZED ? 10000 : 100000);
    print_message("resident %ld to %ld KiB, descriptors %d to %d\n", memory,
                  daemon_status("VmRSS:"), descriptors, daemon_descriptors());
    assert_true(SANITIZED || daemon_status("VmRSS:") < memory + 1024);
    assert_in_range(daemon_descriptors(), 1, descriptors + 1); /* the last client's */
    assert_in_range(daemon_status("Threads:"), 1, threads + 1);
    problem_free(&P);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        WITH_OWN_DAEMON(a_factor_is_refused_from_its_analysis),
        WITH_DAEMON(histories_go_first_and_then_loads_are_refused),
        WITH_DAEMON(stored_systems_are_evicted_and_come_back),
        WITH_OWN_DAEMON(an_abandoned_upload_expires),
        WITH_DAEMON(a_failed_allocation_is_an_error_reply),
        WITH_OWN_DAEMON(truncated_oversized_and_lying_frames_cost_nothing),
        WITH_OWN_DAEMON(a_hundred_thousand_requests_leave_it_as_it_was),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
