/* Requests on their way through a solver. Under `auto`, one that a method leaves unsolved goes on
 * with the other, from its best iterate. */
#include "base/clock.h"
#include "base/error.h"
#include "krylov/vector.h"
#include "solve/outcome.h"
#include "solve/workspace.h"
#include "solver/attempt.h"

enum { SECOND_OPINION = 2000 }; /* iterations, after the factor has stagnated */

static bool has_ended(const tcg_service *S)
{
    bool all = true;
    for (int i = 0; i < S->caller.count; i++) {
        all = all && S->columns[i].ended;
    }
    return all;
}

/* If nobody wants the factor any more, the solves stop before they would first use it. */
static tricg_code solve_directly(tcg_service *S, tricg_error *error)
{
    tricg_solver *solver = S->caller.solver;
    const tricg_direct unused = {solver->system, .info.factored = true};
    tricg_code code = tcg_obtain_factor(&S->caller, &S->factor, error);
    if (code == TRICG_STOPPED) {
        S->factor = &unused;
        S->last_attempt = true;
    } else if (code != TRICG_OK) {
        return code;
    }
    double start = tcg_thread_seconds();
    S->may_switch = false;
    code = tcg_attempt(S, solver->system, error);
    if (code == TRICG_OK && S->factor != &unused && S->caller.count == 1) {
        tcg_lock(solver)->facts.solving = tcg_thread_seconds() - start;
        tcg_unlock(solver);
    }
    S->factor = NULL;
    return code;
}

static tricg_code iterate(tcg_service *S, tricg_error *error)
{
    tcg_caller *caller = &S->caller;
    tricg_request *first = &S->columns[0].asked;
    const tricg_system *reweighed = caller->call.method == TRICG_METHOD_AUTO && !first->two_sided
                                        ? tcg_state_of(caller->solver).reweighed
                                        : NULL;
    const tricg_system *system = reweighed ? reweighed : caller->solver->system;
    bool learns_itself =
        caller->call.method != TRICG_METHOD_TRICG && (reweighed || !caller->solver->options.shared);
    if (learns_itself) {
        tcg_lend_learning(caller, system, first);
    }
    for (tcg_pending *C = S->columns; C < S->columns + caller->count; C++) {
        C->asked.two_sided |= caller->call.method == TRICG_METHOD_TRICG;
        C->asked.subspace = learns_itself ? first->subspace : C->asked.subspace;
    }
    S->iterations = 0;
    S->iterating_since = tcg_thread_seconds();
    tricg_code code = tcg_attempt(S, system, error);
    if (learns_itself && first->learner) {
        tcg_return_learner(caller, code == TRICG_OK && S->iterations > 0 && !S->switching);
    }
    first->learner = NULL;
    if (code == TRICG_OK && !S->switching && caller->call.method != TRICG_METHOD_TRICG) {
        tcg_note_iterating(caller, tcg_thread_seconds() - S->iterating_since, S->iterations);
    }
    return code;
}

/* Each attempt is left out if the one before has ended every column. */
static tricg_code solve_by_choice(tcg_service *S, tricg_error *error)
{
    tcg_caller *caller = &S->caller;
    tricg_code code = TRICG_OK;
    bool stalled = false;
    if (!tcg_state_of(caller->solver).direct) {
        S->may_switch = true;
        code = iterate(S, error);
        stalled = !S->switching;
        if (code || has_ended(S) || (stalled && !tcg_should_rescue(caller))) {
            return code;
        }
    }
    bool had_factor = solve_directly(S, NULL) == TRICG_OK;
    if (has_ended(S) || stalled) {
        return TRICG_OK;
    }
    S->last_attempt = true;
    S->may_switch = S->switching = false;
    S->columns[0].asked.learner = NULL;
    S->most_iterations = had_factor ? SECOND_OPINION : 0;
    code = iterate(S, error);
    bool converged = code == TRICG_OK;
    for (int i = 0; i < caller->count; i++) {
        converged = converged && S->columns[i].result.status == TRICG_CONVERGED;
    }
    if (converged || !had_factor) {
        tcg_retract(caller, had_factor);
    }
    return code;
}

static tricg_code keep_right_hand_sides(tcg_service *S, tricg_error *error)
{
    const tricg_system *system = S->caller.solver->system;
    ptrdiff_t order = tcg_order(system);
    double *kept = tcg_workspace_keep(S->caller.call.workspace, S->caller.count * order);
    for (tcg_pending *C = S->columns; kept && C < S->columns + S->caller.count;
         C++, kept += order) {
        const double **parts[] = {&C->asked.b, &C->asked.c};
        for (int block = TCG_OF_M; block <= TCG_OF_N; block++) {
            double *copy = kept + tcg_block_start(system, block);
            if (*parts[block]) {
                tcg_copy(tcg_block_order(system, block), *parts[block], copy);
                *parts[block] = copy;
            }
        }
    }
    return kept ? TRICG_OK : tcg_no_memory(error, "a solve");
}

static tricg_code run(tcg_service *S, tricg_error *error)
{
    const tricg_system *system = S->caller.solver->system;
    tricg_method method = S->caller.call.method;
    bool has_choice = method == TRICG_METHOD_AUTO && tcg_has_matrices(system) &&
                      system->weight.kind != TRICG_WEIGHT_NONE;
    S->last_attempt = !has_choice;
    if (!has_choice) {
        bool direct = method == TRICG_METHOD_DIRECT ||
                      (method == TRICG_METHOD_AUTO && tcg_has_matrices(system));
        return direct ? solve_directly(S, error) : iterate(S, error);
    }
    tricg_code code = keep_right_hand_sides(S, error);
    if (code == TRICG_OK) {
        tcg_choose(&S->caller, !S->columns[0].asked.two_sided);
    }
    return code ? code : solve_by_choice(S, error);
}

static tricg_code begin(tcg_service *S, const tricg_call *call,
                        const tricg_request *const *requests, tricg_error *error)
{
    tcg_caller *caller = &S->caller;
    tricg_code code = tcg_read_sized(&caller->call, sizeof caller->call, call, "the call", error);
    if (code == TRICG_OK && (!caller->solver || !caller->call.workspace || !caller->call.done ||
                             !requests || caller->count < 1 || caller->count > TRICG_BATCH_MAX ||
                             (unsigned)caller->call.method > TRICG_METHOD_AUTO)) {
        return tcg_fail(
            error, TRICG_INVALID,
            "a call needs a solver, a method, a workspace, a callback and from 1 to %d requests",
            TRICG_BATCH_MAX);
    }
    for (int i = 0; code == TRICG_OK && i < caller->count; i++) {
        tcg_pending *C = &S->columns[i];
        C->service = S;
        code = tcg_read_sized(&C->asked, sizeof C->asked, requests[i], "the request", error);
        C->asked.size = sizeof C->asked;
        if (C->asked.timeout > 0 &&
            (caller->deadline == 0 || S->started + C->asked.timeout < caller->deadline)) {
            caller->deadline = S->started + C->asked.timeout;
        }
    }
    return code;
}

tricg_code tricg_solver_serve(tricg_solver *solver, const tricg_call *call,
                              const tricg_request *const *requests, int count, tricg_error *error)
{
    tcg_service S = {{solver, .is_wanted = tcg_is_any_wanted, .count = count},
                     .started = tcg_now()};
    tricg_code code = begin(&S, call, requests, error);
    if (code != TRICG_OK) {
        return code;
    }
    tricg_error failure;
    code = run(&S, &failure);
    tcg_lock(solver)->solves += code == TRICG_OK ? count : 0;
    tcg_unlock(solver);
    for (tcg_pending *C = S.columns; C < S.columns + count; C++) {
        if (!C->ended) {
            tcg_hand_back(C, code && !C->result.size ? &failure : NULL);
        }
    }
    return TRICG_OK;
}

tricg_code tricg_solver_solve(tricg_solver *solver, const tricg_request *request,
                              tricg_result *result, tricg_error *error)
{
    tricg_request own;
    tcg_outcome kept;
    tricg_code code = tcg_outcome_begin(&kept, result, error);
    code = code ? code : tcg_read_sized(&own, sizeof own, request, "the request", error);
    if (code != TRICG_OK) {
        return code;
    }
    if (!solver || solver->options.shared || own.learner || own.subspace || own.direct) {
        return tcg_fail(error, TRICG_INVALID,
                        "this needs a solver that is not shared, and a request with no learner, "
                        "subspace or factor");
    }
    tricg_call call = {sizeof call, solver->options.method, solver->workspace, tcg_outcome_keep,
                       .context = &kept};
    own.size = sizeof own;
    own.two_sided |= solver->learning.two_sided;
    own.history = own.history ? own.history : solver->history;
    tricg_solver_serve(solver, &call, &(const tricg_request *){&own}, 1, &kept.error);
    return tcg_outcome_end(&kept, error);
}
