/* When `auto` changes the weight, and when it moves to the factor of K. See docs/choosing.md.
 *
 * Nobody knows how many solves are to come. So it takes the factor once that would have paid for
 * itself, counting the solves in hand. It bets on a second solve, and once that has come, on ten.
 */
#include "base/clock.h"
#include "setup/setup.h"
#include "solver/solver.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>

static const double WEIGHING_STEPS = 80; /* to find a good weight */
static const double CLEARLY = 1.5;       /* faster */
static const double SOLVES_EXPECTED = 100, SHORTEST_SEQUENCE = 10;
static const double RESCUE_SECONDS = 60,
                    RESCUE_FACTOR = 100; /* the most, or times what was spent */

__attribute__((format(printf, 3, 4))) static void decide(const tcg_caller *caller, bool direct,
                                                         const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    tcg_state *state = tcg_lock(caller->solver);
    vsnprintf(state->reason, sizeof state->reason, format, arguments);
    bool changed = state->direct != direct;
    state->direct = direct;
    tcg_unlock(caller->solver);
    va_end(arguments);
    if (changed) {
        tcg_caller_report(caller);
    }
}

static double still_to_pay(const tcg_state *state, tcg_price price)
{
    return state->factor ? 0 : price.analysis + price.factoring;
}

static bool is_in_time(const tcg_caller *caller, double seconds)
{
    return caller->deadline == 0 || tcg_now() + seconds < caller->deadline;
}

/* After a failure, iteration gets as much time again before the next try. */
static bool advance(tcg_caller *caller, double patience, double seconds)
{
    tricg_error error;
    tricg_code code = tcg_advance_factor(caller, patience, &error);
    if (code != TRICG_OK && code != TRICG_STOPPED) {
        tcg_state *state = tcg_lock(caller->solver);
        state->wait_until = 2 * (state->iterated[1].seconds + seconds) + 1;
        tcg_unlock(caller->solver);
        decide(caller, false, "the factor of K cannot be had: %s", error.message);
    }
    return code == TRICG_OK;
}

/* Beyond those in hand. The version before is a better guide, and a blind guess at the factor's
 * price is not worth a bet. */
static double solves_foreseen(const tcg_caller *caller, const tcg_state *state)
{
    double solves = (double)state->iterated[1].solves;
    if (state->is_update || !(state->facts.analysed || tcg_may_extend(caller->solver->system))) {
        return 0;
    }
    return fmax(0, (solves == 0 ? 2 : SHORTEST_SEQUENCE) - solves - caller->count);
}

/* `in_hand` is what the present solves will take by iterating. The price is weighed again after
 * each stage, since that makes it better known. What the analysis has cost counts too, but never
 * more than what is left to pay. */
static bool factor_if_it_pays(tcg_caller *caller, double in_hand, double seconds)
{
    const tricg_system *system = caller->solver->system;
    for (;;) {
        tcg_state state = tcg_state_of(caller->solver);
        tcg_price price = tcg_price_of(system, &state);
        double saving = tcg_saving(system, &state) + in_hand - caller->count * price.solve;
        saving +=
            solves_foreseen(caller, &state) * (tcg_expected_pace(system, &state) - price.solve);
        double credit = fmax(saving, state.last_saving) +
                        fmin(state.regret, price.analysis + state.analysing) -
                        fmin(state.analysing, still_to_pay(&state, price));
        double due = still_to_pay(&state, price);
        if (in_hand < CLEARLY * caller->count * price.solve || (!state.factor && credit < due) ||
            state.iterated[1].seconds + seconds < state.wait_until || !is_in_time(caller, due)) {
            return false;
        }
        if (state.factor) {
            decide(caller, true,
                   "iterating %s %.2g s a solve, against %.2g s to factor K and about %.2g s a "
                   "solve with it",
                   seconds > 0 || state.iterated[1].solves > 0 ? "took" : "would take",
                   in_hand / caller->count, price.factoring, price.solve);
            return true;
        }
        if (!advance(caller, 0, seconds)) {
            return false;
        }
    }
}

static bool may_reweigh(const tricg_system *system)
{
    return system->options.weight == TRICG_WEIGHT_DEFAULT && system->weight.kind == TRICG_WEIGHT_N;
}

/* Other threads meanwhile iterate under the system's own weight. */
static void reweigh(tcg_caller *caller, tricg_weight known)
{
    tricg_solver *solver = caller->solver;
    if (atomic_exchange(&solver->weighing, true)) {
        return;
    }
    tricg_system_options options = tcg_caller_options(caller);
    double steps = TCG_USUAL_STEPS;
    tricg_system *better = tcg_reweigh(solver->system, &options, known, &steps);
    tcg_state *state = tcg_lock(solver);
    state->reweighed = better;
    state->weighed = true;
    state->iterated[1].pace = fmin(steps, TRICG_DEFAULT_MAX_ITERATIONS) *
                              tcg_step_seconds(better ? better : solver->system, state);
    tcg_unlock(solver);
    tcg_caller_report(caller);
}

void tcg_choose(tcg_caller *caller, bool any_weight)
{
    const tricg_system *system = caller->solver->system;
    tcg_measure_rates(caller);
    tcg_state state = tcg_state_of(caller->solver);
    bool unweighed = any_weight && may_reweigh(system) && !state.weighed;
    double weighing = unweighed ? WEIGHING_STEPS * tcg_step_seconds(system, &state) : 0;
    if (state.direct ||
        factor_if_it_pays(caller, weighing + caller->count * tcg_expected_pace(system, &state),
                          0) ||
        !unweighed || !is_in_time(caller, 4 * weighing)) {
        return;
    }
    reweigh(caller, state.last_weight);
    state = tcg_state_of(caller->solver);
    factor_if_it_pays(caller, caller->count * tcg_expected_pace(system, &state), 0);
}

/* A solve that has outlasted its forecast is expected to last as long again. */
bool tcg_should_switch(tcg_caller *caller, double seconds)
{
    tcg_state state = tcg_state_of(caller->solver);
    return state.direct ? state.factor != NULL
                        : seconds > CLEARLY * caller->count *
                                        tcg_expected_pace(caller->solver->system, &state) &&
                              factor_if_it_pays(caller, 2 * seconds, seconds);
}

bool tcg_should_rescue(tcg_caller *caller)
{
    for (tcg_state state; !(state = tcg_state_of(caller->solver)).factor;) {
        double due = still_to_pay(&state, tcg_price_of(caller->solver->system, &state));
        double allowed = fmax(RESCUE_SECONDS, RESCUE_FACTOR * state.iterated[1].seconds);
        if ((state.facts.analysed && due > allowed) || !is_in_time(caller, due) ||
            !advance(caller, allowed, 0)) {
            return false;
        }
    }
    decide(caller, true, "iteration stalled");
    return true;
}

void tcg_retract(const tcg_caller *caller, bool had_factor)
{
    tcg_state *state = tcg_lock(caller->solver);
    state->wait_until = had_factor ? INFINITY : 2 * state->iterated[1].seconds + 1;
    state->iterated[1].pace = 0;
    tcg_unlock(caller->solver);
    decide(caller, false, "the factor of K %s",
           had_factor ? "is too inaccurate, and iteration is not" : "cannot be had");
}

bool tcg_is_out_of_reach(const tricg_system *system, const tcg_state *state)
{
    if (!tcg_has_matrices(system) || state->wait_until > 0) {
        return true;
    }
    tcg_price price = tcg_price_of(system, state);
    return SOLVES_EXPECTED * (state->iterated[1].pace - price.solve) < still_to_pay(state, price);
}

static void explain_iterating(const tricg_system *system, tcg_state *state)
{
    if (!state->direct && state->iterated[1].seconds >= state->wait_until) {
        tcg_price price = tcg_price_of(system, state);
        snprintf(state->reason, sizeof state->reason,
                 "iterating takes %.2g s a solve, against %s %.2g s to factor K and %.2g s a solve "
                 "with it",
                 state->iterated[1].pace, state->facts.analysed ? "a predicted" : "a guess of",
                 still_to_pay(state, price), price.solve);
    }
}

void tcg_note_iterating(tcg_caller *caller, double seconds, int64_t iterations)
{
    const tricg_system *system = caller->solver->system;
    bool automatic = caller->call.method == TRICG_METHOD_AUTO;
    tcg_state *state = tcg_lock(caller->solver);
    tcg_iterated *E = &state->iterated[automatic];
    double each = seconds / caller->count;
    E->pace = E->solves < 2 ? each : 0.5 * (E->pace + each); /* the first may also learn */
    E->seconds += seconds;
    E->solves += caller->count;
    E->iterations += iterations;
    if (automatic && tcg_has_matrices(system)) {
        explain_iterating(system, state);
    }
    tcg_unlock(caller->solver);
    if (!automatic && tcg_has_matrices(system)) {
        tcg_advise(caller);
    }
}
