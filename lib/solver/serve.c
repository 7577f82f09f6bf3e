/* Requests on their way through a solver. Under `auto`, one that a method leaves unsolved goes on
 * with the other, from its best iterate. */
#include "base/clock.h"
#include "base/error.h"
#include "krylov/vector.h"
#include "solve/history.h"
#include "solve/outcome.h"
#include "solve/workspace.h"
#include "solver/solver.h"

static const double LOOK_SECONDS = 2e-4; /* between two looks at the price of the factor */

struct service;

typedef struct column {
    struct service *service;
    tricg_request asked; /* with a copy of f, if it may be needed twice */
    tricg_result result; /* of all its attempts so far */
    tricg_progress progress;
    bool ended, stopped; /* handed back; and no longer wanted */
} column;

typedef struct service {
    tcg_visit visit;
    column columns[TRICG_BATCH_MAX];
    column *running[TRICG_BATCH_MAX];
    double started, looked, iterating_since;
    int64_t iterations;
    bool may_switch, switching, last_attempt;
    const tricg_direct *factor; /* of the present attempt */
} service;

static bool is_still_wanted(column *C, tricg_progress progress)
{
    const tricg_request *asked = &C->asked;
    progress.size = sizeof progress;
    progress.iterations += C->result.iterations;
    C->stopped = C->stopped || (asked->monitor && !asked->monitor(asked->context, &progress));
    return !C->stopped;
}

static bool has_time(const column *C)
{
    return C->asked.timeout == 0 || tcg_now() < C->service->started + C->asked.timeout;
}

static bool is_any_wanted(tcg_visit *V)
{
    bool any = false;
    for (column *C = ((service *)V)->columns; C < ((service *)V)->columns + V->count; C++) {
        any |= !C->ended && is_still_wanted(C, C->progress) && has_time(C);
    }
    return any;
}

static bool watch(void *context, const tricg_progress *progress)
{
    column *C = context;
    service *S = C->service;
    C->progress = *progress;
    if (!is_still_wanted(C, *progress)) {
        return false;
    }
    if (S->may_switch && !S->switching && tcg_now() - S->looked > LOOK_SECONDS) {
        S->switching = tcg_should_switch(&S->visit, tcg_thread_seconds() - S->iterating_since);
        S->looked = tcg_now();
    }
    return !(S->may_switch && S->switching);
}

static void hand_back(column *C, const tricg_error *error)
{
    service *S = C->service;
    C->ended = true;
    S->visit.call.done(S->visit.call.context, (int)(C - S->columns), error ? NULL : &C->result,
                       error);
}

static bool is_unfinished(const column *C)
{
    tricg_status status = C->result.status;
    bool by_default =
        C->asked.max_iterations == 0 || C->asked.max_iterations == TRICG_DEFAULT_MAX_ITERATIONS;
    return status == TRICG_STAGNATED || (status == TRICG_ITERATION_LIMIT && by_default) ||
           (status == TRICG_CANCELLED && !C->stopped);
}

static void attempt_ended(void *context, int index, const tricg_result *result,
                          const tricg_error *error)
{
    service *S = context;
    column *C = S->running[index];
    if (result) {
        int64_t before = C->result.iterations;
        C->result = *result;
        C->result.iterations += before;
        C->result.seconds = tcg_now() - S->started;
        C->progress.iterations = 0;
        C->asked.use_guess = true;
        S->iterations += result->iterations;
        if (!S->factor && !C->asked.learner) {
            C->result.method = S->visit.call.method == TRICG_METHOD_TRICG ? "tricg" : "d-tricg";
        }
    }
    if (error || S->last_attempt || !is_unfinished(C)) {
        hand_back(C, error);
    }
}

/* A history follows the weight that is in use, and starts afresh when that changes. */
static void rebind(tricg_history *history, const tricg_system *system)
{
    if (history && history->system != system && tcg_origin(history->system) == tcg_origin(system)) {
        history->system = system;
        history->count = 0;
    }
}

static tricg_request request_for(const service *S, column *C, const tricg_system *system)
{
    tricg_request request = C->asked;
    double timeout = S->started + request.timeout - tcg_now();
    request.timeout = request.timeout > 0 ? fmax(timeout, 1e-9) : request.timeout;
    if (request.max_iterations > 0 && request.max_iterations != TRICG_DEFAULT_MAX_ITERATIONS) {
        request.max_iterations = request.max_iterations > C->result.iterations
                                     ? request.max_iterations - C->result.iterations
                                     : 1;
    }
    request.monitor = watch;
    request.context = C;
    request.direct = S->factor;
    if (S->factor) {
        request.learner = NULL;
        request.subspace = NULL;
        request.history = NULL;
    }
    rebind(request.history, system);
    return request;
}

/* On every column that has not ended. */
static tricg_code attempt(service *S, const tricg_system *system, tricg_error *error)
{
    tricg_request requests[TRICG_BATCH_MAX];
    const tricg_request *listed[TRICG_BATCH_MAX];
    int count = 0;
    for (column *C = S->columns; C < S->columns + S->visit.count; C++) {
        if (!C->ended) {
            S->running[count] = C;
            requests[count] = request_for(S, C, system);
            listed[count] = &requests[count];
            count++;
        }
    }
    return count == 0 ? TRICG_OK
                      : tricg_solve_batch(system, S->visit.call.workspace, listed, count,
                                          attempt_ended, S, error);
}

static bool has_ended(const service *S)
{
    bool all = true;
    for (int i = 0; i < S->visit.count; i++) {
        all = all && S->columns[i].ended;
    }
    return all;
}

/* If nobody wants the factor any more, the solves stop before they would first use it. */
static tricg_code solve_directly(service *S, tricg_error *error)
{
    tricg_solver *solver = S->visit.solver;
    const tricg_direct unused = {solver->system, .info.factored = true};
    tricg_code code = tcg_obtain_factor(&S->visit, &S->factor, error);
    if (code == TRICG_STOPPED) {
        S->factor = &unused;
        S->last_attempt = true;
    } else if (code != TRICG_OK) {
        return code;
    }
    double start = tcg_thread_seconds();
    S->may_switch = false;
    code = attempt(S, solver->system, error);
    if (code == TRICG_OK && S->factor != &unused && S->visit.count == 1) {
        tcg_lock(solver)->outlook.solving = tcg_thread_seconds() - start;
        tcg_unlock(solver);
    }
    S->factor = NULL;
    return code;
}

static tricg_code iterate(service *S, tricg_error *error)
{
    tcg_visit *V = &S->visit;
    tricg_request *first = &S->columns[0].asked;
    const tricg_system *reweighed = V->call.method == TRICG_METHOD_AUTO && !first->two_sided
                                        ? tcg_state_of(V->solver).reweighed
                                        : NULL;
    const tricg_system *system = reweighed ? reweighed : V->solver->system;
    bool teaches =
        V->call.method != TRICG_METHOD_TRICG && (reweighed || !V->solver->options.shared);
    if (teaches) {
        tcg_begin_teaching(V, system, first);
    }
    for (column *C = S->columns; C < S->columns + V->count; C++) {
        C->asked.two_sided |= V->call.method == TRICG_METHOD_TRICG;
        C->asked.subspace = teaches ? first->subspace : C->asked.subspace;
    }
    S->iterations = 0;
    S->iterating_since = tcg_thread_seconds();
    tricg_code code = attempt(S, system, error);
    if (teaches && first->learner) {
        tcg_end_teaching(V, code == TRICG_OK && S->iterations > 0 && !S->switching);
    }
    first->learner = NULL;
    if (code == TRICG_OK && !S->switching && V->call.method != TRICG_METHOD_TRICG) {
        tcg_note_effort(V, tcg_thread_seconds() - S->iterating_since, S->iterations);
    }
    return code;
}

/* Each attempt is left out if the one before has ended every column. */
static tricg_code solve_by_choice(service *S, tricg_error *error)
{
    tcg_visit *V = &S->visit;
    tricg_code code = TRICG_OK;
    bool stalled = false;
    if (!tcg_state_of(V->solver).direct) {
        S->may_switch = true;
        code = iterate(S, error);
        stalled = !S->switching;
        if (code || has_ended(S) || (stalled && !tcg_should_rescue(V, 0))) {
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
    code = iterate(S, error);
    bool converged = code == TRICG_OK;
    for (int i = 0; i < V->count; i++) {
        converged = converged && S->columns[i].result.status == TRICG_CONVERGED;
    }
    if (converged || !had_factor) {
        tcg_retract(V, had_factor);
    }
    return code;
}

static tricg_code keep_right_hand_sides(service *S, tricg_error *error)
{
    const tricg_system *system = S->visit.solver->system;
    ptrdiff_t order = tcg_order(system);
    double *kept = tcg_workspace_keep(S->visit.call.workspace, S->visit.count * order);
    for (column *C = S->columns; kept && C < S->columns + S->visit.count; C++, kept += order) {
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

static tricg_code run(service *S, tricg_error *error)
{
    const tricg_system *system = S->visit.solver->system;
    tricg_method method = S->visit.call.method;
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
        tcg_choose(&S->visit, !S->columns[0].asked.two_sided);
    }
    return code ? code : solve_by_choice(S, error);
}

static tricg_code begin(service *S, const tricg_call *call, const tricg_request *const *requests,
                        tricg_error *error)
{
    tcg_visit *V = &S->visit;
    tricg_code code = tcg_read_sized(&V->call, sizeof V->call, call, "the call", error);
    if (code == TRICG_OK &&
        (!V->solver || !V->call.workspace || !V->call.done || !requests || V->count < 1 ||
         V->count > TRICG_BATCH_MAX || (unsigned)V->call.method > TRICG_METHOD_AUTO)) {
        return tcg_fail(
            error, TRICG_INVALID,
            "a call needs a solver, a method, a workspace, a callback and from 1 to %d requests",
            TRICG_BATCH_MAX);
    }
    for (int i = 0; code == TRICG_OK && i < V->count; i++) {
        column *C = &S->columns[i];
        C->service = S;
        code = tcg_read_sized(&C->asked, sizeof C->asked, requests[i], "the request", error);
        C->asked.size = sizeof C->asked;
        if (C->asked.timeout > 0 &&
            (V->deadline == 0 || S->started + C->asked.timeout < V->deadline)) {
            V->deadline = S->started + C->asked.timeout;
        }
    }
    return code;
}

tricg_code tricg_solver_serve(tricg_solver *solver, const tricg_call *call,
                              const tricg_request *const *requests, int count, tricg_error *error)
{
    service S = {{solver, .is_wanted = is_any_wanted, .count = count}, .started = tcg_now()};
    tricg_code code = begin(&S, call, requests, error);
    if (code != TRICG_OK) {
        return code;
    }
    tricg_error failure;
    code = run(&S, &failure);
    tcg_lock(solver)->solves += code == TRICG_OK ? count : 0;
    tcg_unlock(solver);
    for (column *C = S.columns; C < S.columns + count; C++) {
        if (!C->ended) {
            hand_back(C, code && !C->result.size ? &failure : NULL);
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
