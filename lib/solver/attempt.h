/* A batch of requests on its way through a solver, and one attempt at them by one method. */
#ifndef TCG_ATTEMPT_H
#define TCG_ATTEMPT_H

#include "solver/solver.h"

struct tcg_service;

typedef struct tcg_pending {
    struct tcg_service *service;
    tricg_request asked; /* with a copy of f, if it may be needed twice */
    tricg_result result; /* of all its attempts so far */
    tricg_progress progress;
    bool ended, stopped; /* handed back; and no longer wanted */
} tcg_pending;

typedef struct tcg_service {
    tcg_caller caller;
    tcg_pending columns[TRICG_BATCH_MAX];
    tcg_pending *running[TRICG_BATCH_MAX];
    double started, looked, iterating_since;
    int64_t iterations;
    int64_t most_iterations; /* after which an attempt counts as stagnated; 0 for no such limit */
    bool may_switch, switching, last_attempt;
    const tricg_direct *factor; /* of the present attempt */
} tcg_service;

/* Of a service's own `caller`. It calls the monitors. */
bool tcg_is_any_wanted(tcg_caller *caller);

/* With its result, or else that error. */
void tcg_hand_back(tcg_pending *C, const tricg_error *error);

/* On every request that has not ended. It ends those that another attempt could not help. */
tricg_code tcg_attempt(tcg_service *S, const tricg_system *system, tricg_error *error);

#endif
