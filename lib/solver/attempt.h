/* A batch of requests on its way through a solver, and one attempt at them by one inverse. */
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
    double started;
    char notice[TRICG_TEXT]; /* for the results */

    /* Of the present attempt: */
    const tricg_system *system;
    const tricg_direct *factor; /* NULL to iterate */
    bool is_last;               /* so it ends every request */
    int64_t allowance;          /* of iterations, after which it pauses; 0 for no such limit */
    tcg_pending *running[TRICG_BATCH_MAX];

    /* What came of it: */
    int64_t iterations;
    int paused, converged; /* requests */
} tcg_service;

/* Of a service's own `caller`. It calls the monitors. */
bool tcg_is_any_wanted(tcg_caller *caller);

/* With its result, or else that error. */
void tcg_hand_back(tcg_pending *C, const tricg_error *error);

int tcg_unended(const tcg_service *S);

/* On every request that has not ended. It ends those that another attempt could not help. */
tricg_code tcg_attempt(tcg_service *S, tricg_error *error);

/* Attempts with the factor of K, and with the rungs above it if that fails. */
tricg_code tcg_solve_directly(tcg_service *S, tricg_error *error);

/* If nobody wants the inverse any more, the solves stop before they would first use it. */
tricg_code tcg_stop_all(tcg_service *S, tricg_error *error);

#endif
