/* Time stepping with no daemon: on matrices, or with the argument "products", on callbacks. */
#include "wave.h"

#include <string.h>
#include <tricg.h>

static void times_A(void *context, const double *p, double *out)
{
    (void)context;
    for (int i = 0; i < FACES; i++) {
        out[i] = COURANT * (p[i + 1] - p[i]);
    }
}

static void times_At(void *context, const double *u, double *out)
{
    (void)context;
    for (int j = 0; j < CELLS; j++) {
        out[j] = COURANT * ((j > 0 ? u[j - 1] : 0) - (j < FACES ? u[j] : 0));
    }
}

static bool create(tricg_system **system, const wave *W, bool from_products, tricg_error *error)
{
    if (from_products) {
        tricg_products products = {sizeof products, FACES, CELLS, .A = times_A, .At = times_At};
        return !tricg_system_create_products(system, &products, error);
    }
    tricg_matrix A = {sizeof A, TRICG_CSR, 0,        4,      false,   FACES,
                      CELLS,    ENTRIES,   W->start, W->col, W->value};
    return !tricg_system_create(system, &A, NULL, NULL, NULL, error);
}

int main(int argc, char **argv)
{
    static wave W;
    wave_begin(&W);
    tricg_error error = {.message = "a step did not converge"};
    tricg_system *system = NULL;
    tricg_solver *solver = NULL;
    bool ok = create(&system, &W, argc > 1 && strcmp(argv[1], "products") == 0, &error);

    tricg_request request = {sizeof request, W.u, W.c, W.u, W.p, .rtol = 1e-8};
    tricg_result result = {.size = sizeof result};
    ok = ok && !tricg_solver_create(&solver, system, NULL, &error);
    for (int step = 0; step < STEPS && ok; step++) {
        request.c = wave_c(&W);
        ok = !tricg_solver_solve(solver, &request, &result, &error) &&
             result.status == TRICG_CONVERGED;
    }
    tricg_solver_free(solver);

    if (!ok) {
        fprintf(stderr, "wave-library: %s\n", error.message);
    }
    tricg_system_free(system);
    wave_report(&W);
    return !ok;
}
