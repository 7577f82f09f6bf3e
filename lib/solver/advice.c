/* Telling a user of `deflated` when `auto` would clearly have been faster. */
#include "base/budget.h"
#include "solver/solver.h"

#include <stdio.h>

static const double WORTH_A_WORD = TCG_BYTES_PER_SECOND;
static const double CLEARLY = 2;          /* faster */
static const double ANALYSIS_SHARE = 0.1; /* of what has been spent */

/* The analysis is not kept, and is made only in memory that nothing else wants. */
static void foresee(tcg_caller *caller, tcg_ordering *ordering)
{
    tricg_system_options options = tcg_caller_options(caller);
    tricg_direct *direct = NULL;
    caller->optional = true;
    if (tricg_direct_create(&direct, caller->solver->system, NULL, &options, NULL) == TRICG_OK &&
        tcg_admit(&options, (double)direct->peak_bytes, "factoring K", NULL) == TRICG_OK) {
        *ordering = direct->ordering;
    }
    caller->optional = false;
    tricg_direct_free(direct);
    tcg_caller_report(caller);
}

/* How many times faster the same solves would have been, had the factor been made first. */
static double gain(tcg_account account, const tcg_ordering *ordering)
{
    account.factored = false;
    account.ordering = (tcg_ordering){ordering->K, .outline = ordering->outline};
    double analysis = tcg_price_of(&account).analysis;
    account.ordering = *ordering;
    tcg_price price = tcg_price_of(&account);
    const tcg_iterated *E = &account.iterated[0];
    return E->spent / (analysis + price.factoring + (double)E->solves * price.solve);
}

void tcg_advise(tcg_caller *caller)
{
    tricg_solver *solver = caller->solver;
    tcg_state state = tcg_state_of(solver);
    tcg_account account = tcg_account_of(solver->system, &state);
    double spent = account.iterated[0].spent;
    if (spent < WORTH_A_WORD) {
        return;
    }
    tcg_ordering known = state.foreseen.stage == TCG_ORDERED ? state.foreseen : account.ordering;
    if (known.stage == TCG_UNORDERED) {
        known.outline = tcg_outline_of(&solver->system->split);
        account.ordering = known;
    }
    if (known.stage < TCG_ANALYSED && gain(account, &known) > CLEARLY &&
        (caller->timeout == 0 || spent < TCG_BYTES_PER_SECOND * caller->timeout) &&
        tcg_price_of(&account).analysis < ANALYSIS_SHARE * spent &&
        !atomic_exchange(&solver->has_foreseen, true)) {
        foresee(caller, &known);
    }
    tcg_state *shared = tcg_lock(solver);
    shared->foreseen = known.stage == TCG_ORDERED ? known : shared->foreseen;
    shared->advice[0] = '\0';
    if (known.stage >= TCG_ANALYSED && gain(account, &known) > CLEARLY) {
        snprintf(shared->advice, sizeof shared->advice,
                 "--method auto would have been faster: a factor of K would have solved these in "
                 "about %.2g%% of the time",
                 100 / gain(account, &known));
    }
    tcg_unlock(solver);
}
