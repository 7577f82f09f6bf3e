/* When D-TriCG does not apply, and when `auto` prefers the factor or another weight. All of it is
 * decided between two calls of an inverse. See docs/choosing.md. */
#include "base/memory.h"
#include "solver/solver.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

bool tcg_explain_factor(const tricg_system *system, const tcg_state *state, char notice[TRICG_TEXT])
{
    const tcg_split *split = tcg_split_of(system);
    const tricg_error *unfit = state->unfit.code ? &state->unfit : &system->K->census.obstacle;
    notice[0] = '\0';
    if (unfit->code) {
        snprintf(notice, TRICG_TEXT,
                 "solved by the general route, a factor of K, which is slower: %s", unfit->message);
    } else if (split && split->weight.kind == TRICG_WEIGHT_NONE) {
        snprintf(notice, TRICG_TEXT, "a factor of K took over, as M and N are both semidefinite");
    } else if (split && tcg_has_entries(system->K)) {
        int primal = 1 - system->K->gauge->multipliers;
        bool is_weak = split->null.unsound || (split->root[primal].semidefinite &&
                                               (split->null.count > 0 || split->B.rows == 0));
        int block = is_weak ? primal : tcg_long_block(split);
        if (is_weak || split->root[block].singular) {
            snprintf(notice, TRICG_TEXT, "a factor of K took over, as %c is singular to rounding",
                     "MN"[block]);
        }
    }
    return notice[0];
}

void tcg_decide(const tcg_caller *caller, bool direct, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    tcg_state *state = tcg_lock(caller->solver);
    bool changed = state->direct != direct || !state->reason[0];
    vsnprintf(state->reason, sizeof state->reason, format, arguments);
    state->direct = direct;
    tcg_unlock(caller->solver);
    va_end(arguments);
    if (changed) {
        tcg_caller_report(caller);
    }
}

tcg_account tcg_account_of(const tricg_system *system, const tcg_state *state)
{
    tcg_account account = state->account;
    const tcg_split *split = tcg_split_of(system);
    account.split = state->reweighed ? &state->reweighed->split : split;
    account.unweighed = split && !state->weighed && split->asked == TRICG_WEIGHT_DEFAULT &&
                        split->weight.kind == TRICG_WEIGHT_N;
    account.steps = account.steps > 0 || !split ? account.steps : split->weight.steps;
    return account;
}

static tcg_account account_now(const tcg_caller *caller)
{
    tcg_state state = tcg_state_of(caller->solver);
    return tcg_account_of(caller->solver->system, &state);
}

static bool is_in_time(const tcg_caller *caller, double bytes)
{
    return caller->timeout == 0 || bytes < TCG_BYTES_PER_SECOND * caller->timeout;
}

/* A level of K's graph stands for what minimum degree would have to get through. */
static void measure_separator(tricg_solver *solver)
{
    const tcg_csr *K = &solver->system->K->entries;
    uint8_t *seen = tcg_alloc(2 * (size_t)K->rows, sizeof *seen);
    int32_t *queue = tcg_alloc((size_t)K->rows + 1, sizeof *queue);
    int separator = 1 + (seen && queue ? tcg_widest_level(K, K, seen, queue) / 2 : 0);
    free(seen);
    free(queue);
    tcg_lock(solver)->account.separator = separator;
    tcg_unlock(solver);
}

/* After a failure, iteration gets as much again before the next try. */
static bool advance(tcg_caller *caller, bool patient)
{
    tricg_error error;
    tricg_code code = tcg_advance_factor(caller, patient, &error);
    if (code != TRICG_OK && code != TRICG_STOPPED) {
        tcg_account *account = &tcg_lock(caller->solver)->account;
        account->retry_at = 2 * account->iterated[1].spent + TCG_BYTES_PER_SECOND;
        tcg_unlock(caller->solver);
        tcg_decide(caller, false, "the factor of K cannot be had: %s", error.message);
    }
    return code == TRICG_OK;
}

static bool may_have_factor(const tcg_caller *caller, const tcg_account *account)
{
    tcg_price price = tcg_price_of(account);
    return account->iterated[1].spent >= account->retry_at &&
           is_in_time(caller, price.analysis + price.factoring);
}

/* The price is weighed again after each stage, since that makes it better known. The outline comes
 * first in any case: both inverses start from it. */
static bool factor_if_it_pays(tcg_caller *caller)
{
    for (tcg_account A = account_now(caller);; A = account_now(caller)) {
        if (!may_have_factor(caller, &A)) {
            return false;
        }
        if (A.separator == 0 && A.ordering.stage == TCG_OUTLINED && !tcg_may_extend(A.ordering.K)) {
            measure_separator(caller->solver);
            continue;
        }
        tcg_price price = tcg_price_of(&A);
        if (A.ordering.stage > TCG_UNORDERED && tcg_balance(&A, caller->expected) < 0) {
            tcg_decide(
                caller, false,
                "the factor of K would cost %s %.2g solves by iteration, and then %.2g of one "
                "for each",
                A.ordering.stage < TCG_ANALYSED ? "a guessed" : "a predicted",
                (price.analysis + price.factoring) / price.pace, price.solve / price.pace);
            return false;
        }
        if (A.factored) {
            A.factored = false; /* to price it */
            tcg_decide(
                caller, true,
                "the factor of K costs %.2g solves by iteration, and then %.2g of one for each",
                tcg_price_of(&A).factoring / price.pace, price.solve / price.pace);
            return true;
        }
        if (!advance(caller, !A.split)) {
            return false;
        }
    }
}

bool tcg_choose_double(const tcg_caller *caller)
{
    tcg_account A = account_now(caller);
    A.factored = false; /* to price it */
    return tcg_double_pays(&A, caller->expected) && is_in_time(caller, tcg_price_of(&A).factoring);
}

/* Other threads meanwhile iterate under the system's own weight. */
static void reweigh(tcg_caller *caller)
{
    tricg_solver *solver = caller->solver;
    if (atomic_exchange(&solver->weighing, true)) {
        return;
    }
    tricg_system_options options = tcg_caller_options(caller);
    double steps = 0;
    tricg_system *better =
        tcg_system_reweigh(solver->system, &options, tcg_state_of(solver).last_weight, &steps);
    tcg_state *state = tcg_lock(solver);
    state->reweighed = better;
    state->weighed = true;
    state->account.steps = steps > 0 && steps < INFINITY ? fmin(steps, TRICG_DEFAULT_MAX_ITERATIONS)
                           : steps > 0                   ? TRICG_DEFAULT_MAX_ITERATIONS
                                                         : state->account.steps;
    tcg_unlock(solver);
    tcg_caller_report(caller);
}

static bool must_factor(tcg_caller *caller)
{
    tcg_state state = tcg_state_of(caller->solver);
    char notice[TRICG_TEXT];
    bool must = tcg_explain_factor(caller->solver->system, &state, notice);
    if (must) {
        tcg_decide(caller, true, "%s", notice);
    }
    return must || state.direct;
}

bool tcg_choose_factor(tcg_caller *caller, bool any_weight)
{
    if (must_factor(caller) || factor_if_it_pays(caller)) {
        return true;
    }
    bool was_set_up = tcg_split_of(caller->solver->system);
    tricg_error error;
    tricg_code code = tcg_obtain_split(caller, &error);
    if (code == TRICG_NO_MEMORY) {
        tcg_decide(caller, true, "iterating cannot be had: %s", error.message);
    }
    if (must_factor(caller) || code) {
        return true;
    }
    tcg_account account = account_now(caller);
    bool weighs =
        any_weight && account.unweighed && is_in_time(caller, 4 * tcg_price_of(&account).set_up);
    if (weighs) {
        reweigh(caller);
    }
    return (weighs || !was_set_up) && factor_if_it_pays(caller);
}

/* A solve that outlasts its allowance is expected to last as long again, and so is each to come. */
int64_t tcg_steps_allowed(const tcg_caller *caller)
{
    tcg_account A = account_now(caller);
    tcg_price price = tcg_price_of(&A);
    double to_pay = -tcg_balance(&A, 0) / (price.step * (caller->count + 2 * caller->expected));
    double steps = fmax(2 * price.pace / price.step, to_pay);
    return may_have_factor(caller, &A) && steps < TRICG_DEFAULT_MAX_ITERATIONS ? (int64_t)steps : 0;
}
