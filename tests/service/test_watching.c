/* Stats, the Prometheus endpoint, the log, and systemd's notifications. */
#include "calls.h"
#include "peer.h"

#include <fcntl.h>
#include <netinet/in.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

static int connect_to_metrics(void)
{
    struct sockaddr_in address = {.sin_family = AF_INET,
                                  .sin_port = htons((uint16_t)logged_number("http://127.0.0.1:")),
                                  .sin_addr = {htonl(INADDR_LOOPBACK)}};
    int web = socket(AF_INET, SOCK_STREAM, 0);
    assert_int_equal(connect(web, (struct sockaddr *)&address, sizeof address), 0);
    return web;
}

static const char *fetch(const char *request)
{
    static char page[1 << 16];
    int web = connect_to_metrics();
    assert_true(send(web, request, strlen(request), MSG_NOSIGNAL) > 0);
    ssize_t bytes = recv(web, page, sizeof page - 1, MSG_WAITALL);
    page[bytes > 0 ? bytes : 0] = '\0';
    close(web);
    return page;
}

static void stats_and_metrics_count_what_happened(void **state)
{
    (void)state;
    static const char NAME[] = "a\\\"} 1 %s";
    daemon_start("--metrics=0", "--memory-limit=1G");
    tricg_client *client = connected();
    problem P = random_problem(1, 60, 40);
    tricg_client_result result;
    set(client, "deflate", "0");
    set(client, "history", "0");
    load(client, NAME, &P);
    double bytes = json_number(client->reply, "bytes");
    int64_t iterations = solved(client, NAME, &P).iterations + 1;
    set(client, "max-iter", "1");
    assert_int_equal(try_solve(client, NAME, &P, &result), TRICG_CLIENT_OK);
    assert_int_equal(try_solve(client, "other", &P, &result), TRICG_CLIENT_NOT_FOUND);

    assert_int_equal(statistic(client, "iterations"), iterations);
    assert_int_equal(ctl("stats"), 0);
    assert_contains(printed("out"), "solve     ok 2, not_found 1\n");
    assert_contains(printed("out"), "converged 1, iteration_limit 1\n");

    char line[200];
    snprintf(line, sizeof line,
             "\ntricg_system_memory_bytes{system=\"a\\\\\\\"} 1 %%s\",part=\"system\"} %.0f\n",
             bytes);
    const char *page = fetch("GET /metrics HTTP/1.1\r\nHost: localhost\r\n\r\n");
    assert_contains(page, "HTTP/1.1 200 OK\r\n");
    assert_contains(page, line);
    assert_contains(page, "\ntricg_requests_total{op=\"solve\",outcome=\"not_found\"} 1\n");
    assert_contains(page, "\ntricg_solve_seconds_bucket{le=\"+Inf\"} 2\n");
    assert_contains(page, "\ntricg_queue_seconds_count 3\n");
    assert_contains(page, "\ntricg_memory_limit_bytes 1073741824\n");
    assert_null(strstr(page, "NaN"));
    tricg_client_close(client);
    problem_free(&P);
}

static void the_endpoint_shrugs_off_the_rest(void **state)
{
    (void)state;
    daemon_start("--metrics=127.0.0.1:0");
    int idlers[40];
    for (int i = 0; i < COUNT(idlers); i++) {
        idlers[i] = connect_to_metrics();
    }
    static char endless[20000];
    assert_string_equal(fetch(memset(endless, 'G', sizeof endless - 1)), "");
    assert_contains(fetch("GET /%zz%/../ HTTP/1.0\r\n\r\n"), "404 Not Found");
    assert_contains(fetch("POST /metrics HTTP/1.0\r\n\r\n"), "404 Not Found");
    assert_contains(fetch("GET /metrics?x HTTP/1.0\n\n"), "200 OK");
    for (int i = 0; i < COUNT(idlers); i++) {
        close(idlers[i]);
    }
}

static void clients_cannot_forge_a_line_of_the_log(void **state)
{
    (void)state;
    daemon_start("--log-level=debug");
    peer_connect();
    call("{\"op\":\"info\",\"name\":\"a\\nforged\\r\\u001b[2J\\u2028\\u0085\"}", "", 0, "invalid");
    close(peer);
    assert_int_equal(daemon_stop(SIGTERM), 0);
    assert_contains(printed("log"), " tricgd debug: info \"a?forged??[2J?????\" for user");

    daemon_start("--log-level=warning");
    assert_int_equal(daemon_stop(SIGTERM), 0);
    assert_string_equal(printed("log"), "");
}

static void a_log_that_nobody_reads_does_not_stop_it(void **state)
{
    (void)state;
    assert_int_equal(mkfifo("log", 0600), 0);
    int log = open("log", O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    daemon_start("--log-level=debug");
    tricg_client *client = connected();
    for (int i = 0; i < 3000; i++) {
        assert_int_equal(client_call(client, PROTO_PING, NULL), TRICG_CLIENT_OK);
    }
    static char text[1 << 17];
    assert_true(read(log, text, sizeof text - 1) > 0);
    assert_int_equal(client_call(client, PROTO_PING, NULL), TRICG_CLIENT_OK);
    text[read(log, text, sizeof text - 1)] = '\0';
    assert_contains(text, "lines were dropped");
    tricg_client_close(client);
    assert_int_equal(daemon_stop(SIGTERM), 0);
    close(log);
}

static void expect_notice(int manager, const char *expected)
{
    char notice[64] = "";
    do {
        notice[recv(manager, notice, sizeof notice - 1, 0)] = '\0';
    } while (strcmp(notice, "WATCHDOG=1") == 0 && strcmp(notice, expected) != 0);
    assert_string_equal(notice, expected);
}

static void systemd_is_told(void **state)
{
    (void)state;
    struct sockaddr_un address = {AF_UNIX, "notify"};
    int manager = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    assert_int_equal(bind(manager, (struct sockaddr *)&address, sizeof address), 0);
    setenv("NOTIFY_SOCKET", "notify", true);
    setenv("WATCHDOG_USEC", "60000000", true);
    daemon_start(NULL);
    unsetenv("NOTIFY_SOCKET");
    expect_notice(manager, "READY=1");
    expect_notice(manager, "WATCHDOG=1");
    assert_int_equal(daemon_stop(SIGTERM), 0);
    expect_notice(manager, "STOPPING=1");
    close(manager);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        WITH_OWN_DAEMON(stats_and_metrics_count_what_happened),
        WITH_OWN_DAEMON(the_endpoint_shrugs_off_the_rest),
        WITH_OWN_DAEMON(clients_cannot_forge_a_line_of_the_log),
        WITH_OWN_DAEMON(a_log_that_nobody_reads_does_not_stop_it),
        WITH_OWN_DAEMON(systemd_is_told),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
