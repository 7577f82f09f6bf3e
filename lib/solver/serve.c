/* Requests on their way through a solver. One that an inverse leaves unsolved goes on with the
 * next, from its best iterate: from D-TriCG to the factor. */
#include "base/clock.h"
#include "base/error.h"
#include "krylov/vector.h"
#include "solve/outcome.h"
#include "solve/workspace.h"
#include "solver/attempt.h"

#include <stdio.h>

static void enter_iterating(tcg_service *S, int solves)
{
    tricg_solver *solver = S->caller.solver;
    bool automatic = S->caller.call.method == TRICG_METHOD_AUTO;
    tcg_state *state = tcg_lock(solver);
    tcg_account account = tcg_account_of(solver->system, state);
    account.split = &S->system->split;
    tcg_enter_iterating(&account, automatic, S->iterations, solves - S->paused);
    account.steps = S->paused > 0 ? 2 * (double)S->allowance : account.steps;
    state->account = account;
    tcg_unlock(solver);
    if (!automatic && tcg_has_entries(solver->system->K)) {
        tcg_advise(&S->caller);
    }
}

static tricg_code iterate(tcg_service *S, tricg_error *error)
{
    tcg_caller *caller = &S->caller;
    tricg_method method = caller->call.method;
    tricg_request *first = &S->columns[0].asked;
    tricg_code code = tcg_obtain_split(caller, error);
    if (code != TRICG_OK) {
        return code == TRICG_STOPPED ? tcg_stop_all(S, error) : code;
    }
    const tricg_system *reweighed = method == TRICG_METHOD_AUTO && !first->two_sided
                                        ? tcg_state_of(caller->solver).reweighed
                                        : NULL;
    S->system = reweighed ? reweighed : caller->solver->system;
    bool brings_own = caller->solver->options.shared && (first->learner || first->subspace);
    bool learns_itself = method != TRICG_METHOD_TRICG && (reweighed || !brings_own);
    tcg_learning_use learning =
        learns_itself ? tcg_lend_learning(caller, S->system, first) : (tcg_learning_use){0};
    for (tcg_pending *C = S->columns; C < S->columns + caller->count; C++) {
        C->asked.two_sided |= method == TRICG_METHOD_TRICG;
        C->asked.subspace = learns_itself ? first->subspace : C->asked.subspace;
    }
    int solves = tcg_unended(S);
    code = tcg_attempt(S, error);
    if (learns_itself) {
        tcg_learning_end_solve(&learning, code == TRICG_OK && S->iterations > 0 && !S->paused);
        first->subspace = NULL;
    }
    first->learner = NULL;
    if (code == TRICG_OK && method != TRICG_METHOD_TRICG) {
        enter_iterating(S, solves);
    }
    return code;
}

/* For solves that should not iterate. If the factor does not fit, they try that all the same. */
static tricg_code prefer_factor(tcg_service *S, tricg_error *error)
{
    tricg_code code = tcg_solve_directly(S, error);
    const tcg_split *split = tcg_split_of(S->caller.solver->system);
    if (code != TRICG_NO_MEMORY || !split || split->weight.kind == TRICG_WEIGHT_NONE) {
        return code;
    }
    S->notice[0] = '\0';
    S->is_last = true;
    S->allowance = 0;
    return iterate(S, error);
}

/* After iterating has failed. If the factor cannot be had, the solves keep what they have. */
static bool hand_over(tcg_service *S)
{
    bool stalled = false;
    for (const tcg_pending *C = S->columns; C < S->columns + S->caller.count; C++) {
        stalled |= !C->ended && C->result.status != TRICG_ITERATION_LIMIT;
    }
    snprintf(S->notice, sizeof S->notice, "a factor of K took over, as iterating %s",
             stalled ? "stopped making progress" : "reached the default limit");
    S->converged = 0;
    if (tcg_solve_directly(S, NULL) != TRICG_OK) {
        S->notice[0] = '\0';
    }
    return S->converged > 0;
}

static tricg_code solve_by_default(tcg_service *S, tricg_error *error)
{
    tricg_solver *solver = S->caller.solver;
    tcg_obtain_split(&S->caller, NULL);
    tcg_state state = tcg_state_of(solver);
    if (tcg_explain_factor(solver->system, &state, S->notice)) {
        return prefer_factor(S, error);
    }
    if (state.notice[0]) {
        memcpy(S->notice, state.notice, sizeof S->notice);
        return prefer_factor(S, error);
    }
    tricg_code code = iterate(S, error);
    if (code == TRICG_OK && tcg_unended(S) > 0 && hand_over(S)) {
        memcpy(tcg_lock(solver)->notice, S->notice, sizeof S->notice);
        tcg_unlock(solver);
        tcg_caller_report(&S->caller);
    }
    return code;
}

static void note_general_route(tcg_service *S)
{
    tcg_state state = tcg_state_of(S->caller.solver);
    if (state.unfit.code || S->caller.solver->system->K->census.obstacle.code) {
        tcg_explain_factor(S->caller.solver->system, &state, S->notice);
    }
}

static tricg_code solve_by_choice(tcg_service *S, tricg_error *error)
{
    tricg_code code = TRICG_OK;
    do {
        if (tcg_choose_factor(&S->caller, !S->columns[0].asked.two_sided)) {
            note_general_route(S);
            return prefer_factor(S, error);
        }
        S->allowance = tcg_steps_allowed(&S->caller);
        code = iterate(S, error);
    } while (code == TRICG_OK && S->paused > 0);
    if (code == TRICG_OK && tcg_unended(S) > 0 && hand_over(S)) {
        tcg_decide(&S->caller, true, "%s", S->notice);
    }
    return code;
}

static tricg_code solve_by_factor(tcg_service *S, tricg_error *error)
{
    note_general_route(S);
    return tcg_solve_directly(S, error);
}

static tricg_code solve_by_iterating(tcg_service *S, tricg_error *error)
{
    S->is_last = true;
    return iterate(S, error);
}

static tricg_code keep_right_hand_sides(tcg_service *S, tricg_error *error)
{
    const tcg_matrix *K = S->caller.solver->system->K;
    ptrdiff_t order = K->order;
    double *kept = tcg_workspace_keep(S->caller.call.workspace, S->caller.count * order);
    for (tcg_pending *C = S->columns; kept && C < S->columns + S->caller.count;
         C++, kept += order) {
        const double **parts[] = {&C->asked.b, &C->asked.c};
        for (int block = TCG_OF_M; block <= TCG_OF_N; block++) {
            double *copy = kept + tcg_block_start(K, block);
            if (*parts[block]) {
                tcg_copy(tcg_block_order(K, block), *parts[block], copy);
                *parts[block] = copy;
            }
        }
    }
    return kept ? TRICG_OK : tcg_no_memory(error, "a solve");
}

static tricg_code run(tcg_service *S, tricg_error *error)
{
    static tricg_code (*const METHODS[])(tcg_service *, tricg_error *) = {
        [TRICG_METHOD_DEFLATED] = solve_by_iterating, [TRICG_METHOD_TRICG] = solve_by_iterating,
        [TRICG_METHOD_DIRECT] = solve_by_factor,      [TRICG_METHOD_AUTO] = solve_by_choice,
        [TRICG_METHOD_DEFAULT] = solve_by_default,
    };
    const tricg_solver *solver = S->caller.solver;
    tricg_method method = S->caller.call.method;
    if (method == TRICG_METHOD_DEFAULT &&
        (S->columns[0].asked.two_sided || tcg_is_spelt_out(&solver->learning))) {
        method = TRICG_METHOD_DEFLATED;
    }
    if (METHODS[method] == solve_by_iterating ||
        (method != TRICG_METHOD_DIRECT && !tcg_has_entries(solver->system->K))) {
        return solve_by_iterating(S, error);
    }
    tricg_code code = keep_right_hand_sides(S, error);
    return code ? code : METHODS[method](S, error);
}

static tricg_code begin(tcg_service *S, const tricg_call *call,
                        const tricg_request *const *requests, tricg_error *error)
{
    tcg_caller *caller = &S->caller;
    tricg_code code = tcg_read_sized(&caller->call, sizeof caller->call, call, "the call", error);
    if (code == TRICG_OK && (!caller->solver || !caller->call.workspace || !caller->call.done ||
                             !requests || caller->count < 1 || caller->count > TRICG_BATCH_MAX ||
                             (unsigned)caller->call.method > TRICG_METHOD_DEFAULT)) {
        return tcg_fail(
            error, TRICG_INVALID,
            "a call needs a solver, a method, a workspace, a callback and from 1 to %d requests",
            TRICG_BATCH_MAX);
    }
    caller->aided = true;
    for (int i = 0; code == TRICG_OK && i < caller->count; i++) {
        tcg_pending *C = &S->columns[i];
        C->service = S;
        code = tcg_read_sized(&C->asked, sizeof C->asked, requests[i], "the request", error);
        C->asked.size = sizeof C->asked;
        if (C->asked.timeout > 0 && (caller->timeout == 0 || C->asked.timeout < caller->timeout)) {
            caller->timeout = C->asked.timeout;
        }
        caller->aided &= C->asked.history != NULL;
        caller->expected =
            fmax(caller->expected, fmax(caller->count, (double)C->asked.expect_solves));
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
    tcg_lock(solver)->account.solves += code == TRICG_OK ? count : 0;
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
