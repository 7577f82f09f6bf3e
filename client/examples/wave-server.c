/* Time stepping through a shared solver, as a server would: it says when there is time to learn. */
#include "wave.h"

#include <tricg.h>

static void done(void *context, int index, const tricg_result *result, const tricg_error *error)
{
    (void)context;
    (void)index;
    if (!result || result->status != TRICG_CONVERGED) {
        fprintf(stderr, "wave-server: %s\n", result ? "a step did not converge" : error->message);
    }
}

/* A server would look at its queue. */
static bool while_idle(void *context, const tricg_progress *progress)
{
    (void)context;
    return progress->iterations < 100;
}

static bool take_step(tricg_solver *solver, tricg_workspace *workspace,
                      const tricg_request *request)
{
    tricg_error error = {0};
    tricg_learner_options options = {sizeof options, .k = 50};
    tricg_call call = {sizeof call, TRICG_METHOD_DEFLATED, workspace, done, .learning = &options};
    tricg_solver_serve(solver, &call, &request, 1, &error); /* TriCG-DR, if it is the first */
    tricg_solver_learn(solver, &call, while_idle, &error); /* the rest, until the monitor says no */
    if (error.code) {
        fprintf(stderr, "wave-server: %s\n", error.message);
    }
    return !error.code;
}

int main(void)
{
    static wave W;
    wave_begin(&W);
    tricg_error error;
    tricg_system *system = NULL;
    tricg_solver *solver = NULL;
    tricg_workspace *workspace = NULL;
    tricg_matrix A = {sizeof A, TRICG_CSR, 0,       4,     false,  FACES,
                      CELLS,    ENTRIES,   W.start, W.col, W.value};
    tricg_solver_options options = {sizeof options, .shared = true};
    bool ok = !tricg_system_create(&system, &A, NULL, NULL, NULL, &error) &&
              !tricg_solver_create(&solver, system, &options, &error) &&
              !tricg_workspace_create(&workspace, &error);
    if (!ok) {
        fprintf(stderr, "wave-server: %s\n", error.message);
    }

    for (int step = 0; step < STEPS && ok; step++) {
        tricg_request request = {sizeof request, W.u, wave_c(&W), W.u, W.p, .rtol = 1e-8};
        ok = take_step(solver, workspace, &request);
    }
    tricg_workspace_free(workspace);
    tricg_solver_free(solver);
    tricg_system_free(system);
    wave_report(&W);
    return !ok;
}
