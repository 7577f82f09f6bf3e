/* Getting the factor of K, one stage and one thread at a time. */
#include "base/clock.h"
#include "base/error.h"
#include "solver/solver.h"

#include <math.h>

enum { POLL_NANOSECONDS = 2000000 };

tcg_factor_facts tcg_facts_of(const tricg_direct *direct)
{
    tcg_factor_facts facts = {direct->supernodes.block != NULL, tcg_direct_is_ordered(direct),
                              direct->extended, .info.size = sizeof facts.info};
    tricg_direct_describe(direct, &facts.info);
    return facts;
}

static tricg_code take_stage(tcg_caller *caller, tricg_error *error)
{
    tricg_solver *solver = caller->solver;
    tricg_system_options options = tcg_caller_options(caller);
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
    tcg_factor_facts before = state->facts;
    state->facts = tcg_facts_of(direct);
    state->facts.solving = before.solving;
    state->facts.factoring =
        direct->info.factored ? tcg_thread_seconds() - start : before.factoring;
    state->analysing += before.ordered ? 0 : tcg_thread_seconds() - start;
    state->factor = direct->info.factored ? direct : NULL;
    tcg_unlock(solver);
    tcg_caller_report(caller);
    return code;
}

tricg_code tcg_advance_factor(tcg_caller *caller, double patience, tricg_error *error)
{
    tricg_solver *solver = caller->solver;
    double until = tcg_now() + patience;
    while (caller->is_wanted(caller)) {
        if (!atomic_exchange(&solver->factoring, true)) {
            tricg_code code = tcg_state_of(solver).factor ? TRICG_OK : take_stage(caller, error);
            atomic_store(&solver->factoring, false);
            return code;
        }
        if (tcg_now() >= until) {
            break;
        }
        nanosleep(&(struct timespec){0, POLL_NANOSECONDS}, NULL);
    }
    return tcg_fail(error, TRICG_STOPPED, "the factor of K was not ready in time");
}

tricg_code tcg_obtain_factor(tcg_caller *caller, const tricg_direct **factor, tricg_error *error)
{
    tricg_code code = tcg_system_check_matrices(caller->solver->system, error);
    while (code == TRICG_OK && !(*factor = tcg_state_of(caller->solver).factor)) {
        code = tcg_advance_factor(caller, INFINITY, error);
    }
    return code;
}

typedef struct monitored_caller {
    tcg_caller caller;
    tricg_monitor monitor;
} monitored_caller;

static bool ask_monitor(tcg_caller *caller)
{
    tricg_monitor monitor = ((monitored_caller *)caller)->monitor;
    return !monitor ||
           monitor(caller->call.context, &(tricg_progress){.size = sizeof(tricg_progress)});
}

tricg_code tricg_solver_factor(tricg_solver *solver, const tricg_call *call, tricg_monitor monitor,
                               tricg_error *error)
{
    monitored_caller own = {{solver, .is_wanted = ask_monitor, .count = 1}, monitor};
    tricg_code code =
        tcg_read_sized(&own.caller.call, sizeof own.caller.call, call, "the call", error);
    if (code == TRICG_OK && (!solver || !own.caller.call.workspace)) {
        return tcg_fail(error, TRICG_INVALID, "a call needs a solver and a workspace");
    }
    const tricg_direct *factor;
    return code ? code : tcg_obtain_factor(&own.caller, &factor, error);
}
