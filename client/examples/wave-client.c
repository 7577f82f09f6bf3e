/* Time stepping on a running tricgd. */
#include "wave.h"

#include <tricg-client.h>

int main(void)
{
    static wave W;
    wave_begin(&W);

    tricg_client *client;
    tricg_client_matrix A = tricg_client_csr(FACES, CELLS, W.start, W.col, W.value, 0);
    tricg_client_result result = {.size = sizeof result};
    bool failed = tricg_client_connect(&client, NULL) ||
                  tricg_client_load(client, TRICG_CLIENT_PRIVATE, &A, NULL, NULL);
    for (int step = 0; step < STEPS && !failed; step++) {
        failed = tricg_client_solve(client, TRICG_CLIENT_PRIVATE, FACES, CELLS, W.u, wave_c(&W),
                                    W.u, W.p, &result) ||
                 result.status != TRICG_CLIENT_CONVERGED;
    }
    if (failed) {
        fprintf(stderr, "status %d: %s\n", result.status, tricg_client_error(client));
    }
    tricg_client_close(client);

    wave_report(&W);
    return failed;
}
