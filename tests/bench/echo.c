/* What a request costs beyond its solve, against a bare nng echo of the same size.
 *
 *     bench-echo DAEMON_URL ECHO_URL BYTES...
 *
 * prints a JSON object for each size. The echo is a child process that listens at ECHO_URL.
 */
#include "base/clock.h"
#include "median.h"

#include <nng/nng.h>
#include <nng/protocol/reqrep0/rep.h>
#include <nng/protocol/reqrep0/req.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <tricg-client.h>
#include <unistd.h>

enum { MOST_ROUNDS = 2001, FEWEST_ROUNDS = 9 };

static void require(bool ok, const char *what)
{
    if (!ok) {
        fprintf(stderr, "bench-echo: %s\n", what);
        exit(1);
    }
}

static pid_t start_echo(const char *url)
{
    pid_t child = fork();
    require(child >= 0, "cannot fork");
    if (child == 0) {
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        nng_socket socket;
        nng_msg *message;
        require(nng_rep0_open(&socket) == 0 && nng_listen(socket, url, NULL, 0) == 0, url);
        while (nng_recvmsg(socket, &message, 0) == 0 && nng_sendmsg(socket, message, 0) == 0) {
        }
        _exit(1);
    }
    return child;
}

/* From the caller's array and back into it, as a solve goes. */
static double echo_seconds(nng_socket socket, double *values, size_t bytes)
{
    double start = tcg_now();
    require(nng_send(socket, values, bytes, 0) == 0 && nng_recv(socket, values, &bytes, 0) == 0,
            "the echo failed");
    return tcg_now() - start;
}

static double overhead_seconds(tricg_client *client, double *values, int64_t m)
{
    tricg_client_result result = {.size = sizeof result};
    double start = tcg_now();
    tricg_client_code code =
        tricg_client_solve(client, "echo", m, 1, values, values + m, values, values + m, &result);
    double seconds = tcg_now() - start;
    require(code == TRICG_CLIENT_OK, tricg_client_error(client));
    return seconds - result.seconds;
}

static void compare(tricg_client *client, nng_socket socket, size_t bytes)
{
    int64_t m = (int64_t)(bytes / sizeof(double)) - 1;
    tricg_client_matrix A = {sizeof A, TRICG_CLIENT_TRIPLETS, .index_bytes = 4, .rows = m,
                             .cols = 1};
    require(tricg_client_load(client, "echo", &A, NULL, NULL) == 0, tricg_client_error(client));
    double *values = calloc(m + 1, sizeof *values);
    require(values != NULL, "out of memory");

    static double echo[MOST_ROUNDS];
    static double ours[MOST_ROUNDS];
    int rounds = 0;
    for (double end = tcg_now() + 2;
         rounds < FEWEST_ROUNDS || (rounds < MOST_ROUNDS && tcg_now() < end); rounds++) {
        echo[rounds] = echo_seconds(socket, values, bytes);
        ours[rounds] = overhead_seconds(client, values, m);
    }
    printf("{\"bytes\": %zu, \"echo\": %g, \"overhead\": %g}\n", bytes, median(echo, rounds),
           median(ours, rounds));
    tricg_client_unload(client, "echo");
    free(values);
}

int main(int argc, char **argv)
{
    require(argc > 3, "usage: bench-echo DAEMON_URL ECHO_URL BYTES...");
    pid_t echo = start_echo(argv[2]); /* before nng has threads */
    nng_socket socket;
    require(nng_req0_open(&socket) == 0 && nng_dial(socket, argv[2], NULL, NNG_FLAG_NONBLOCK) == 0,
            "cannot dial the echo");
    tricg_client *client;
    tricg_client_code code = tricg_client_connect(&client, argv[1]);
    require(code == TRICG_CLIENT_OK, tricg_client_error(client));
    for (int i = 3; i < argc; i++) {
        compare(client, socket, strtoull(argv[i], NULL, 10));
    }
    tricg_client_close(client);
    nng_close(socket);
    kill(echo, SIGKILL);
    waitpid(echo, NULL, 0);
    return 0;
}
