#include "solver/attempt.h"

#include "base/clock.h"
#include "solve/verdict.h"

#include <math.h>
#include <string.h>

static bool watch(void *context, const tricg_progress *progress)
{
    tcg_pending *C = context;
    const tricg_request *asked = &C->asked;
    tricg_progress in_all = C->progress = *progress;
    in_all.size = sizeof in_all;
    in_all.iterations += C->result.iterations;
    C->stopped = C->stopped || (asked->monitor && !asked->monitor(asked->context, &in_all));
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
        any |= !C->ended && watch(C, &C->progress) && has_time(C);
    }
    return any;
}

void tcg_hand_back(tcg_pending *C, const tricg_error *error)
{
    tcg_service *S = C->service;
    C->ended = true;
    memcpy(C->result.notice, S->notice, sizeof S->notice);
    S->caller.call.done(S->caller.call.context, (int)(C - S->columns), error ? NULL : &C->result,
                        error);
}

int tcg_unended(const tcg_service *S)
{
    int count = 0;
    for (int i = 0; i < S->caller.count; i++) {
        count += !S->columns[i].ended;
    }
    return count;
}

/* The iterations that are left of the caller's own limit; 0 if there is none. */
static int64_t iterations_left(const tcg_pending *C)
{
    int64_t limit = C->asked.max_iterations;
    bool by_default = limit == 0 || (limit == TRICG_DEFAULT_MAX_ITERATIONS &&
                                     C->service->caller.call.method == TRICG_METHOD_AUTO);
    return by_default ? 0 : limit > C->result.iterations ? limit - C->result.iterations : -1;
}

/* No inverse does better than doubles can. A null vector is one for all of them, unless penalties
 * or a raised pivot may hide what holds it. */
static bool might_gain(const tcg_pending *C)
{
    const tricg_result *result = &C->result;
    bool exhausted = result->backward_error <= TCG_ROW_ROUNDING &&
                     (tcg_goal_of(&C->asked).level == 0 ||
                      fmax(result->x_error, result->y_error) <= TCG_ROW_ROUNDING);
    return iterations_left(C) >= 0 && (result->status == TRICG_ITERATION_LIMIT ||
                                       (result->status == TRICG_STAGNATED && !exhausted) ||
                                       (result->status == TRICG_INCONSISTENT &&
                                        (result->inverse == TRICG_INVERSE_LDL ||
                                         C->service->system->K->gauge->penalties > 0)));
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
        C->result.seconds = tcg_now() - S->started;
        C->progress.iterations = 0;
        C->asked.use_guess = true;
        if (!S->factor && !C->asked.learner) {
            C->result.method = S->caller.call.method == TRICG_METHOD_TRICG ? "tricg" : "d-tricg";
        }
        S->iterations += result->iterations;
        S->converged += result->status == TRICG_CONVERGED;
    }
    if (!result || S->is_last || !might_gain(C)) {
        tcg_hand_back(C, error);
    } else {
        S->paused += result->status == TRICG_ITERATION_LIMIT && result->iterations == S->allowance;
    }
}

/* A history is of no use to a factor whose first sweep is enough. */
static tricg_request request_for(const tcg_service *S, tcg_pending *C)
{
    tricg_request request = C->asked;
    double timeout = S->started + request.timeout - tcg_now();
    request.timeout = request.timeout > 0 ? fmax(timeout, 1e-9) : request.timeout;
    if (request.max_iterations > 0) {
        request.max_iterations = iterations_left(C);
    }
    if (S->allowance > 0 &&
        (request.max_iterations == 0 || request.max_iterations > S->allowance)) {
        request.max_iterations = S->allowance;
    }
    request.monitor = watch;
    request.context = C;
    request.direct = S->factor;
    if (S->factor) {
        request.learner = NULL;
        request.subspace = NULL;
        bool needs_aid = S->factor->rung->single || S->factor->found.contraction > request.rtol;
        request.history = needs_aid ? request.history : NULL;
    }
    return request;
}

tricg_code tcg_attempt(tcg_service *S, tricg_error *error)
{
    tricg_request requests[TRICG_BATCH_MAX];
    const tricg_request *listed[TRICG_BATCH_MAX];
    int count = 0;
    S->iterations = S->paused = S->converged = 0;
    for (tcg_pending *C = S->columns; C < S->columns + S->caller.count; C++) {
        if (!C->ended) {
            S->running[count] = C;
            requests[count] = request_for(S, C);
            listed[count] = &requests[count];
            count++;
        }
    }
    return count == 0 ? TRICG_OK
                      : tricg_solve_batch(S->system, S->caller.call.workspace, listed, count,
                                          attempt_ended, S, error);
}
