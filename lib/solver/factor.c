/* Getting the factor of K, one stage and one thread at a time. */
#include "base/clock.h"
#include "base/error.h"
#include "solver/solver.h"

enum { POLL_NANOSECONDS = 2000000 };

tcg_outlook tcg_outlook_of(const tricg_direct *direct)
{
    tcg_outlook outlook = {direct->supernodes.block != NULL, tcg_direct_is_ordered(direct),
                           .info.size = sizeof outlook.info};
    tricg_direct_describe(direct, &outlook.info);
    return outlook;
}

static tricg_code take_stage(tcg_visit *V, tricg_error *error)
{
    tricg_solver *solver = V->solver;
    tricg_system_options options = tcg_visit_options(V);
    tricg_code code =
        solver->direct ? TRICG_OK : tcg_direct_begin(&solver->direct, solver->system, NULL, error);
    if (code != TRICG_OK) {
        return code;
    }
    tricg_direct *direct = solver->direct;
    double start = tcg_thread_seconds();
    if (!direct->supernodes.block) {
        code = tcg_direct_order(direct, false, &options, error);
    } else if (!tcg_direct_is_ordered(direct)) {
        tcg_direct_order(direct, true, &options, NULL);
    } else {
        code = tricg_direct_factor(direct, &options, error);
    }
    tcg_state *state = tcg_lock(solver);
    tcg_outlook before = state->outlook;
    state->outlook = tcg_outlook_of(direct);
    state->outlook.solving = before.solving;
    state->outlook.factoring =
        direct->info.factored ? tcg_thread_seconds() - start : before.factoring;
    state->analysing += before.ordered ? 0 : tcg_thread_seconds() - start;
    state->factor = direct->info.factored ? direct : NULL;
    tcg_unlock(solver);
    tcg_visit_report(V);
    return code;
}

tricg_code tcg_advance_factor(tcg_visit *V, bool patient, tricg_error *error)
{
    tricg_solver *solver = V->solver;
    while (V->is_wanted(V)) {
        if (!atomic_exchange(&solver->factoring, true)) {
            tricg_code code = tcg_state_of(solver).factor ? TRICG_OK : take_stage(V, error);
            atomic_store(&solver->factoring, false);
            return code;
        }
        if (!patient) {
            break;
        }
        nanosleep(&(struct timespec){0, POLL_NANOSECONDS}, NULL);
    }
    return tcg_fail(error, TRICG_STOPPED, "the factor of K was not ready in time");
}

tricg_code tcg_obtain_factor(tcg_visit *V, const tricg_direct **factor, tricg_error *error)
{
    tricg_code code = tcg_system_check_matrices(V->solver->system, error);
    while (code == TRICG_OK && !(*factor = tcg_state_of(V->solver).factor)) {
        code = tcg_advance_factor(V, true, error);
    }
    return code;
}
