/* Time stepping that writes out one step while the daemon solves the next. */
#include "wave.h"

#include <tricg-client.h>

static bool show(void *context, const tricg_client_progress *progress)
{
    fprintf(context, "iteration %ld: %.1e\n", (long)progress->iterations, progress->residual);
    return true; /* false would cancel the solve */
}

int main(void)
{
    static wave W;
    wave_begin(&W);

    tricg_client *client;
    tricg_client_matrix A = tricg_client_csr(FACES, CELLS, W.start, W.col, W.value, 0);
    bool failed = tricg_client_connect(&client, NULL) ||
                  tricg_client_load(client, TRICG_CLIENT_PRIVATE, &A, NULL, NULL);

    tricg_client_watch(client, show, stderr);
    for (int step = 0; step < STEPS && !failed; step++) {
        tricg_client_result result = {.size = sizeof result};
        wave before = W;
        failed = tricg_client_start(client, TRICG_CLIENT_PRIVATE, FACES, CELLS, W.u, wave_c(&W),
                                    W.u, W.p);
        wave_report(&before); /* any work that leaves W.u and W.p alone */
        failed = failed || tricg_client_wait(client, -1, &result) ||
                 result.status != TRICG_CLIENT_CONVERGED;
    }

    if (failed) {
        fprintf(stderr, "wave-overlap: a step failed. %s\n", tricg_client_error(client));
    }
    tricg_client_close(client);
    wave_report(&W);
    return failed;
}
