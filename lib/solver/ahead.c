/* Calls that make or learn something ahead of the solves. */
#include "base/error.h"
#include "solver/solver.h"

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

static tricg_code begin(monitored_caller *own, tricg_solver *solver, const tricg_call *call,
                        tricg_monitor monitor, tricg_error *error)
{
    *own = (monitored_caller){{solver, .is_wanted = ask_monitor, .count = 1}, monitor};
    tricg_code code =
        tcg_read_sized(&own->caller.call, sizeof own->caller.call, call, "the call", error);
    return code || (solver && own->caller.call.workspace)
               ? code
               : tcg_fail(error, TRICG_INVALID, "a call needs a solver and a workspace");
}

tricg_code tricg_solver_factor(tricg_solver *solver, const tricg_call *call, tricg_monitor monitor,
                               tricg_error *error)
{
    monitored_caller own;
    tricg_direct *factor = NULL;
    tricg_code code = begin(&own, solver, call, monitor, error);
    code = code ? code : tcg_obtain_factor(&own.caller, &factor, error);
    if (code == TRICG_OK) {
        tcg_release_factor(&own.caller, factor, false);
    }
    return code;
}

tricg_code tricg_solver_learn(tricg_solver *solver, const tricg_call *call, tricg_monitor monitor,
                              tricg_error *error)
{
    monitored_caller own;
    tricg_code code = begin(&own, solver, call, monitor, error);
    code = code ? code : tcg_obtain_split(&own.caller, error);
    if (code != TRICG_OK) {
        return code;
    }
    tcg_learning_use use = {
        &solver->learnt[0],           solver->system,     own.caller.call,        &solver->learning,
        solver->options.memory_limit, .monitor = monitor, own.caller.call.context};
    return tcg_learning_advance(&use, error);
}

bool tricg_solver_use_subspace(tricg_solver *solver, tricg_subspace_user user, void *context)
{
    return tcg_learning_visit(&solver->learnt[0], user, context);
}

void tricg_solver_drop_learning(tricg_solver *solver, tricg_drop what)
{
    tcg_learning_drop(&solver->learnt[0], what);
}
