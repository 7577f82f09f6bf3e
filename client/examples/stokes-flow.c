/* Steps unsteady Stokes flow through a running tricgd, by D-TriCG, plain TriCG and `auto`.
 *
 *     stokes-flow [CELLS [STEPS]]
 */
#include "stokes.h"

#include <stdio.h>
#include <stdlib.h>
#include <tricg-client.h>

enum { METHODS = 3 };
static const char *const NAMES[METHODS] = {"deflated", "tricg", "auto"};

static void check(tricg_client *client, tricg_client_code code)
{
    if (code != TRICG_CLIENT_OK) {
        fprintf(stderr, "stokes-flow: %s\n", tricg_client_error(client));
        exit(EXIT_FAILURE);
    }
}

static tricg_client_matrix view(const stokes_matrix *X)
{
    return tricg_client_csr(X->rows, X->cols, X->start, X->col, X->value, 0);
}

/* The time-stepping loop, as a simulation would have it. Fills a result for each step. */
static void march(tricg_client *client, const stokes *flow, int steps, tricg_client_result *results)
{
    int m = flow->m;
    int n = flow->n;
    double *f = calloc((size_t)m + n, sizeof *f);
    double *z = calloc((size_t)m + n, sizeof *z); /* the velocity, at rest, and the pressure */
    if (!f || !z) {
        abort();
    }
    for (int step = 0; step < steps; step++) {
        results[step].size = sizeof *results;
        stokes_rhs(flow, z, f, f + m);
        check(client, tricg_client_solve(client, TRICG_CLIENT_PRIVATE, m, n, f, f + m, z, z + m,
                                         &results[step]));
        if (results[step].status != TRICG_CLIENT_CONVERGED) {
            fprintf(stderr, "stokes-flow: step %d did not converge\n", step + 1);
            exit(EXIT_FAILURE);
        }
    }
    free(f);
    free(z);
}

/* `results` has the steps of one method after those of another. */
static void compare(const tricg_client_result *results, int steps)
{
    double totals[METHODS] = {0};
    printf("    ");
    for (int k = 0; k < METHODS; k++) {
        printf("  --method %-15s", NAMES[k]);
    }
    printf("\nstep");
    for (int k = 0; k < METHODS; k++) {
        printf("  %-8s %6s %8s", "ran", "steps", "seconds");
    }
    for (int step = 0; step < steps; step++) {
        printf("\n%4d", step + 1);
        for (int k = 0; k < METHODS; k++) {
            const tricg_client_result *result = &results[k * steps + step];
            printf("  %-8s %6ld %8.3f", result->method, (long)result->iterations, result->seconds);
            totals[k] += result->seconds;
        }
    }
    printf("\n sum");
    for (int k = 0; k < METHODS; k++) {
        printf("%26.3f", totals[k]);
    }
    putchar('\n');
}

static int argument(int argc, char **argv, int place, int preset)
{
    char *end = NULL;
    long value = place < argc ? strtol(argv[place], &end, 10) : preset;
    if (argc > 3 || (end && *end) || value < 1 || value > 100000) {
        fputs("usage: stokes-flow [CELLS [STEPS]]\n", stderr);
        exit(2);
    }
    return (int)value;
}

int main(int argc, char **argv)
{
    int cells = argument(argc, argv, 1, 128);
    int steps = argument(argc, argv, 2, 10);
    stokes *flow = stokes_create(2, cells);
    tricg_client_result *results = calloc(METHODS * (size_t)steps, sizeof *results);
    if (!flow || !results) {
        fputs("stokes-flow: the problem is too large\n", stderr);
        exit(EXIT_FAILURE);
    }
    printf("Stokes flow on %d x %d cells: m = %d, n = %d\n\n", cells, cells, flow->m, flow->n);

    tricg_client *client;
    tricg_client_code code = tricg_client_connect(&client, NULL);
    check(client, code);
    tricg_client_matrix A = view(&flow->A), M = view(&flow->M), N = view(&flow->N);
    check(client, tricg_client_set(client, "rtol", "0"));
    check(client, tricg_client_set(client, "atol", "1e-10"));
    for (ptrdiff_t k = 0; k < METHODS; k++) { /* each from cold */
        check(client, tricg_client_load(client, TRICG_CLIENT_PRIVATE, &A, &M, &N));
        check(client, tricg_client_set(client, "method", NAMES[k]));
        march(client, flow, steps, results + k * steps);
        check(client, tricg_client_unload(client, TRICG_CLIENT_PRIVATE));
    }
    compare(results, steps);
    tricg_client_close(client);
    stokes_free(flow);
    free(results);
    return EXIT_SUCCESS;
}
