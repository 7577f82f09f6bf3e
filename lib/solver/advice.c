/* Telling a user of `deflated` when `auto` would clearly have been faster. */
#include "base/clock.h"
#include "solver/solver.h"

#include <stdio.h>

static const double LEAST_SECONDS = 1;    /* that are worth a word */
static const double CLEARLY = 2;          /* faster */
static const double ANALYSIS_SHARE = 0.1; /* of what has been spent */

/* The analysis is not kept, and is made only in memory that nothing else wants. */
static tcg_factor_facts foresee(tcg_caller *caller)
{
    tricg_system_options options = tcg_caller_options(caller);
    tricg_direct *direct = NULL;
    tcg_factor_facts facts = {0};
    caller->optional = true;
    if (tricg_direct_create(&direct, caller->solver->system, NULL, &options, NULL) == TRICG_OK &&
        tcg_admit(&options, (double)direct->info.peak_bytes, "factoring K", NULL) == TRICG_OK) {
        facts = tcg_facts_of(direct);
    }
    caller->optional = false;
    tricg_direct_free(direct);
    tcg_caller_report(caller);
    return facts;
}

/* Seconds for the same solves, had the factor been made first. */
static double directly(const tricg_system *system, tcg_state state, tcg_factor_facts facts)
{
    state.facts = (tcg_factor_facts){0};
    double analysis = tcg_price_of(system, &state).analysis;
    state.facts = facts;
    tcg_price price = tcg_price_of(system, &state);
    return analysis + price.factoring + (double)state.iterated[0].solves * price.solve;
}

void tcg_advise(tcg_caller *caller)
{
    tricg_solver *solver = caller->solver;
    const tricg_system *system = solver->system;
    if (tcg_state_of(solver).iterated[0].seconds < LEAST_SECONDS) {
        return;
    }
    tcg_measure_rates(caller);
    tcg_state state = tcg_state_of(solver);
    const tcg_iterated *E = &state.iterated[0];
    tcg_factor_facts facts = state.facts.analysed ? state.facts : state.foreseen;
    bool promising = E->seconds > CLEARLY * directly(system, state, facts);
    bool in_time = caller->deadline == 0 || tcg_now() + E->seconds < caller->deadline;
    if (promising && in_time && !facts.analysed &&
        tcg_price_of(system, &state).analysis < ANALYSIS_SHARE * E->seconds &&
        !atomic_exchange(&solver->has_foreseen, true)) {
        facts = foresee(caller);
    }
    double seconds = directly(system, state, facts);
    tcg_state *shared = tcg_lock(solver);
    shared->foreseen = facts.analysed ? facts : shared->foreseen;
    shared->advice[0] = '\0';
    if (facts.analysed && E->seconds > CLEARLY * seconds) {
        snprintf(shared->advice, sizeof shared->advice,
                 "--method auto would have been faster: iterating has taken %.3g s, where a factor "
                 "of K would take about %.2g s",
                 E->seconds, seconds);
    }
    tcg_unlock(solver);
}
