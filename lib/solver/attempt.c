#include "solver/attempt.h"

#include "base/clock.h"
#include "solve/history.h"

#include <math.h>

static const double LOOK_SECONDS = 2e-4; /* between two looks at the price of the factor */

static bool is_still_wanted(tcg_pending *C, tricg_progress progress)
{
    const tricg_request *asked = &C->asked;
    progress.size = sizeof progress;
    progress.iterations += C->result.iterations;
    C->stopped = C->stopped || (asked->monitor && !asked->monitor(asked->context, &progress));
    return !C->stopped;
}

static bool has_time(const tcg_pending *C)
{
    return C->asked.timeout == 0 || tcg_now() < C->service->started + C->asked.timeout;
}

bool tcg_is_any_wanted(tcg_caller *caller)
{
    tcg_service *S = (tcg_service *)caller;
    bool any = false;
    for (tcg_pending *C = S->columns; C < S->columns + caller->count; C++) {
        any |= !C->ended && is_still_wanted(C, C->progress) && has_time(C);
    }
    return any;
}

static bool watch(void *context, const tricg_progress *progress)
{
    tcg_pending *C = context;
    tcg_service *S = C->service;
    C->progress = *progress;
    if (!is_still_wanted(C, *progress)) {
        return false;
    }
    if (S->may_switch && !S->switching && tcg_now() - S->looked > LOOK_SECONDS) {
        double before = tcg_thread_seconds();
        S->switching = tcg_should_switch(&S->caller, before - S->iterating_since);
        S->iterating_since += tcg_thread_seconds() - before; /* an analysis is no part of it */
        S->looked = tcg_now();
    }
    return !(S->may_switch && S->switching);
}

void tcg_hand_back(tcg_pending *C, const tricg_error *error)
{
    tcg_service *S = C->service;
    C->ended = true;
    S->caller.call.done(S->caller.call.context, (int)(C - S->columns), error ? NULL : &C->result,
                        error);
}

static bool is_unfinished(const tcg_pending *C)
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
    tcg_service *S = context;
    tcg_pending *C = S->running[index];
    if (result) {
        int64_t before = C->result.iterations;
        C->result = *result;
        C->result.iterations += before;
        if (result->status == TRICG_ITERATION_LIMIT && result->iterations == S->most_iterations) {
            C->result.status = TRICG_STAGNATED;
        }
        C->result.seconds = tcg_now() - S->started;
        C->progress.iterations = 0;
        C->asked.use_guess = true;
        S->iterations += result->iterations;
        if (!S->factor && !C->asked.learner) {
            C->result.method = S->caller.call.method == TRICG_METHOD_TRICG ? "tricg" : "d-tricg";
        }
    }
    if (error || S->last_attempt || !is_unfinished(C)) {
        tcg_hand_back(C, error);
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

static tricg_request request_for(const tcg_service *S, tcg_pending *C, const tricg_system *system)
{
    tricg_request request = C->asked;
    double timeout = S->started + request.timeout - tcg_now();
    request.timeout = request.timeout > 0 ? fmax(timeout, 1e-9) : request.timeout;
    if (request.max_iterations > 0 && request.max_iterations != TRICG_DEFAULT_MAX_ITERATIONS) {
        request.max_iterations = request.max_iterations > C->result.iterations
                                     ? request.max_iterations - C->result.iterations
                                     : 1;
    }
    if (S->most_iterations > 0 &&
        (request.max_iterations == 0 || request.max_iterations > S->most_iterations)) {
        request.max_iterations = S->most_iterations;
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

tricg_code tcg_attempt(tcg_service *S, const tricg_system *system, tricg_error *error)
{
    tricg_request requests[TRICG_BATCH_MAX];
    const tricg_request *listed[TRICG_BATCH_MAX];
    int count = 0;
    for (tcg_pending *C = S->columns; C < S->columns + S->caller.count; C++) {
        if (!C->ended) {
            S->running[count] = C;
            requests[count] = request_for(S, C, system);
            listed[count] = &requests[count];
            count++;
        }
    }
    return count == 0 ? TRICG_OK
                      : tricg_solve_batch(system, S->caller.call.workspace, listed, count,
                                          attempt_ended, S, error);
}
