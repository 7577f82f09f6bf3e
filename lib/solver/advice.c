/* Telling a user of `deflated` when `auto` would clearly have been faster. */
#include "solver/solver.h"

#include <stdio.h>

static const double LEAST_SECONDS = 1;    /* that are worth a word */
static const double CLEARLY = 2;          /* faster */
static const double ANALYSIS_SHARE = 0.1; /* of what has been spent */

/* The analysis is not kept, and is made only in memory that nothing else wants. */
static tcg_outlook foresee(tcg_visit *V)
{
    tricg_system_options options = tcg_visit_options(V);
    tricg_direct *direct = NULL;
    tcg_outlook outlook = {0};
    V->optional = true;
    if (tricg_direct_create(&direct, V->solver->system, NULL, &options, NULL) == TRICG_OK &&
        tcg_admit(&options, (double)direct->info.peak_bytes, "factoring K", NULL) == TRICG_OK) {
        outlook = tcg_outlook_of(direct);
    }
    V->optional = false;
    tricg_direct_free(direct);
    tcg_visit_report(V);
    return outlook;
}

/* Seconds for the same solves, had the factor been made first. */
static double directly(const tricg_system *system, tcg_state state, tcg_outlook outlook)
{
    state.outlook = (tcg_outlook){0};
    double analysis = tcg_price_of(system, &state).analysis;
    state.outlook = outlook;
    tcg_price price = tcg_price_of(system, &state);
    return analysis + price.factoring + (double)state.effort[0].solves * price.solve;
}

void tcg_advise(tcg_visit *V)
{
    tricg_solver *solver = V->solver;
    const tricg_system *system = solver->system;
    if (tcg_state_of(solver).effort[0].seconds < LEAST_SECONDS) {
        return;
    }
    tcg_measure_rates(V);
    tcg_state state = tcg_state_of(solver);
    const tcg_effort *E = &state.effort[0];
    tcg_outlook outlook = state.outlook.analysed ? state.outlook : state.foreseen;
    bool promising = E->seconds > CLEARLY * directly(system, state, outlook);
    if (promising && !outlook.analysed &&
        tcg_price_of(system, &state).analysis < ANALYSIS_SHARE * E->seconds &&
        !atomic_exchange(&solver->has_foreseen, true)) {
        outlook = foresee(V);
    }
    double seconds = directly(system, state, outlook);
    tcg_state *shared = tcg_lock(solver);
    shared->foreseen = outlook.analysed ? outlook : shared->foreseen;
    shared->advice[0] = '\0';
    if (outlook.analysed && E->seconds > CLEARLY * seconds) {
        snprintf(shared->advice, sizeof shared->advice,
                 "--method auto would have been faster: iterating has taken %.3g s, where a factor "
                 "of K would take about %.2g s",
                 E->seconds, seconds);
    }
    tcg_unlock(solver);
}
