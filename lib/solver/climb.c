/* Requests on their way up the ladder of factors. */
#include "solve/job.h"
#include "solver/attempt.h"

#include <math.h>

/* A caller who sets the norm's size, or judges by it alone, gets the true one if there is one. */
static void provide_norm(tcg_service *S)
{
    bool matters = false;
    for (const tcg_pending *C = S->columns; C < S->columns + S->caller.count; C++) {
        matters |= C->asked.atol > 0 || C->asked.criterion == TRICG_CRITERION_RESIDUAL;
    }
    if (matters && !tcg_has_diagonal_norm(S->caller.solver->system->K)) {
        tcg_obtain_split(&S->caller, NULL);
    }
}

tricg_code tcg_stop_all(tcg_service *S, tricg_error *error)
{
    static const tcg_rung NONE = {.name = TRICG_INVERSE_LDL};
    S->system = S->caller.solver->system;
    S->factor = &(tricg_direct){S->system, .rung = &NONE, .found.inverse_norm = INFINITY};
    S->is_last = true;
    tricg_code code = tcg_attempt(S, error);
    S->factor = NULL;
    return code;
}

/* A limit that one sweep in double precision would meet must not end a solve in single. */
static bool has_few_iterations(const tcg_service *S, const tricg_direct *factor)
{
    double enough = 3 + log(DBL_EPSILON) / log(fmax(factor->found.contraction, FLT_EPSILON));
    bool any = false;
    for (const tcg_pending *C = S->columns; C < S->columns + S->caller.count; C++) {
        any |= !C->ended && C->asked.max_iterations > 0 &&
               (double)(C->asked.max_iterations - C->result.iterations) < enough;
    }
    return any;
}

/* If the solves should go on in double precision, it exchanges the factor. */
static tricg_code solve_in_single(tcg_service *S, tricg_direct **factor, bool *goes_on,
                                  tricg_error *error)
{
    tcg_caller *caller = &S->caller;
    caller->optional = true;
    *goes_on = (has_few_iterations(S, *factor) || tcg_choose_double(caller)) &&
               tcg_leave_single(caller, factor);
    caller->optional = false;
    if (*goes_on) {
        return TRICG_OK;
    }
    int solves = tcg_unended(S);
    S->factor = *factor;
    tricg_code code = tcg_attempt(S, error);
    tcg_enter_single(&tcg_lock(caller->solver)->account, S->iterations, solves);
    tcg_unlock(caller->solver);
    *goes_on = code == TRICG_OK && tcg_unended(S) > 0 && tcg_leave_single(caller, factor);
    return code;
}

static tricg_code solve_in_double(tcg_service *S, const tricg_direct *factor, tricg_error *error)
{
    S->factor = factor;
    tricg_code code = tcg_attempt(S, error);
    tricg_direct *higher =
        code == TRICG_OK && tcg_unended(S) > 0 ? tcg_obtain_higher(&S->caller, factor) : NULL;
    if (higher) {
        S->factor = higher;
        code = tcg_attempt(S, error);
        tcg_release_factor(&S->caller, higher, S->converged > 0);
    }
    return code;
}

tricg_code tcg_solve_directly(tcg_service *S, tricg_error *error)
{
    tcg_caller *caller = &S->caller;
    tricg_direct *factor = NULL;
    provide_norm(S);
    tricg_code code = tcg_obtain_factor(caller, &factor, error);
    if (code != TRICG_OK) {
        return code == TRICG_STOPPED ? tcg_stop_all(S, error) : code;
    }
    S->system = caller->solver->system;
    S->allowance = 0;
    bool goes_on = true;
    code = factor->rung->single ? solve_in_single(S, &factor, &goes_on, error) : code;
    code = goes_on ? solve_in_double(S, factor, error) : code;
    tcg_release_factor(caller, factor, false);
    S->factor = NULL;
    return code;
}
