/* Setting inverses up on demand, one thread at a time. */
#include "base/error.h"
#include "solver/solver.h"

#include <time.h>

enum { POLL_NANOSECONDS = 2000000 };

static tricg_code take_turn(tcg_caller *caller, bool patient, tricg_error *error)
{
    while (caller->is_wanted(caller)) {
        if (!atomic_exchange(&caller->solver->making, true)) {
            return TRICG_OK;
        }
        if (!patient) {
            break;
        }
        nanosleep(&(struct timespec){0, POLL_NANOSECONDS}, NULL);
    }
    return tcg_fail(error, TRICG_STOPPED, "the factor was not ready in time");
}

static void end_turn(const tcg_caller *caller)
{
    atomic_store(&caller->solver->making, false);
    tcg_caller_report(caller);
}

static tricg_code set_split_up(tcg_caller *caller, tricg_error *cause)
{
    tricg_solver *solver = caller->solver;
    tricg_system_options options = tcg_caller_options(caller);
    size_t before = caller->counted = tcg_system_bytes(solver->system);
    options.memory_limit += options.memory_limit ? before : 0;
    const tcg_outline *outline = solver->direct ? &solver->direct->ordering.outline : NULL;
    tricg_code code = tcg_system_factor(
        solver->system, &options, outline && outline->joined == 0 ? outline->order : NULL, cause);
    size_t after = tcg_system_bytes(solver->system);
    caller->counted = 0;
    tcg_state *state = tcg_lock(solver);
    state->split_bytes += after > before ? after - before : 0;
    state->unfit = code == TRICG_OK || code == TRICG_NO_MEMORY ? state->unfit : *cause;
    tcg_unlock(solver);
    return code;
}

tricg_code tcg_obtain_split(tcg_caller *caller, tricg_error *error)
{
    if (tcg_split_of(caller->solver->system)) {
        return TRICG_OK;
    }
    tricg_error cause = tcg_state_of(caller->solver).unfit;
    tricg_code code = cause.code ? cause.code : take_turn(caller, true, &cause);
    if (code == TRICG_OK) {
        code = set_split_up(caller, &cause);
        end_turn(caller);
    }
    return code ? tcg_fail(error, code, "%s", cause.message) : code;
}

void tcg_note_factor(tricg_solver *solver)
{
    tricg_direct *direct = solver->direct;
    tcg_state *state = &solver->state;
    state->factor = direct && direct->rung ? direct : NULL;
    state->factor_info = (tricg_direct_info){.size = sizeof state->factor_info};
    state->account.ordering = direct ? direct->ordering : (tcg_ordering){.K = solver->system->K};
    state->account.factored = state->factor != NULL;
    if (direct) {
        tricg_direct_describe(direct, &state->factor_info);
    }
}

/* In double precision if that is the cheaper, and fits. */
static tricg_code make_factor(const tcg_caller *caller, const tricg_system_options *options,
                              tricg_error *error)
{
    tricg_direct *direct = caller->solver->direct;
    tcg_account account = {.ordering = direct->ordering};
    if (direct->level == TCG_SINGLE_LEVEL && !direct->rung &&
        !tcg_single_pays(&account, caller->aided ? 1 : caller->expected)) {
        direct->level = TCG_DOUBLE_LEVEL;
        tricg_code code = tricg_direct_factor(direct, options, error);
        if (code != TRICG_NO_MEMORY) {
            return code;
        }
        direct->level = TCG_SINGLE_LEVEL;
    }
    return tricg_direct_factor(direct, options, error);
}

static tricg_code take_stage(tcg_caller *caller, tricg_error *error)
{
    tricg_solver *solver = caller->solver;
    tricg_system_options options = tcg_caller_options(caller);
    tricg_code code = solver->direct
                          ? TRICG_OK
                          : tcg_direct_begin(&solver->direct, solver->system, NULL, false, error);
    if (code == TRICG_OK) {
        code = solver->direct->ordering.stage < TCG_ORDERED
                   ? tcg_direct_order(solver->direct, &options, error)
                   : make_factor(caller, &options, error);
    }
    tcg_lock(solver);
    tcg_note_factor(solver);
    tcg_unlock(solver);
    return code;
}

tricg_code tcg_advance_factor(tcg_caller *caller, bool patient, tricg_error *error)
{
    tricg_code code = take_turn(caller, patient, error);
    if (code == TRICG_OK) {
        code = take_stage(caller, error);
        end_turn(caller);
    }
    return code;
}

static tricg_direct *hold_factor(tricg_solver *solver)
{
    tricg_direct *factor = tcg_lock(solver)->factor;
    if (factor) {
        factor->users++;
    }
    tcg_unlock(solver);
    return factor;
}

tricg_code tcg_obtain_factor(tcg_caller *caller, tricg_direct **factor, tricg_error *error)
{
    tricg_code code = tcg_system_check_matrices(caller->solver->system, error);
    while (code == TRICG_OK && !(*factor = hold_factor(caller->solver))) {
        code = tcg_advance_factor(caller, true, error);
    }
    return code;
}

/* The turn lasts until a new factor is released, so that no other thread makes it too. */
tricg_direct *tcg_obtain_higher(tcg_caller *caller, const tricg_direct *failed)
{
    tricg_solver *solver = caller->solver;
    if (!tcg_direct_can_climb(failed) || take_turn(caller, true, NULL) != TRICG_OK) {
        return NULL;
    }
    if (solver->direct != failed || tcg_state_of(solver).climbed) {
        tricg_direct *present = solver->direct == failed ? NULL : hold_factor(solver);
        end_turn(caller);
        return present;
    }
    tricg_system_options options = tcg_caller_options(caller);
    if (tcg_direct_begin(&caller->higher, solver->system, failed, true, NULL) != TRICG_OK ||
        tricg_direct_factor(caller->higher, &options, NULL) != TRICG_OK) {
        tricg_direct_free(caller->higher);
        caller->higher = NULL;
        end_turn(caller);
    }
    return caller->higher;
}

static size_t bytes_of(const tricg_direct *factor)
{
    tricg_direct_info info = {.size = sizeof info};
    tricg_direct_describe(factor, &info);
    return info.bytes;
}

/* The caller still holds the factor that it replaces, and so will free that or leave it to others.
 */
static void settle_higher(tcg_caller *caller, bool helped)
{
    tricg_solver *solver = caller->solver;
    tcg_state *state = tcg_lock(solver);
    state->climbed = !state->factor->rung->single;
    if (helped || !state->factor->found.trusted) {
        state->retired_bytes += bytes_of(solver->direct);
        solver->direct = caller->higher;
        caller->higher = NULL;
        tcg_note_factor(solver);
    }
    tcg_unlock(solver);
    tricg_direct_free(caller->higher);
    caller->higher = NULL;
    end_turn(caller);
}

void tcg_release_factor(tcg_caller *caller, tricg_direct *factor, bool helped)
{
    if (factor == caller->higher) {
        settle_higher(caller, helped);
        return;
    }
    tcg_state *state = tcg_lock(caller->solver);
    bool unused = --factor->users == 0 && factor != state->factor;
    state->retired_bytes -= unused ? bytes_of(factor) : 0;
    tcg_unlock(caller->solver);
    if (unused) {
        tricg_direct_free(factor);
        tcg_caller_report(caller);
    }
}

bool tcg_leave_single(tcg_caller *caller, tricg_direct **factor)
{
    tricg_direct *higher = tcg_obtain_higher(caller, *factor);
    tcg_account *account = &tcg_lock(caller->solver)->account;
    account->wasted = account->last_wasted = 0;
    tcg_unlock(caller->solver);
    if (!higher) {
        return false;
    }
    if (higher == caller->higher) {
        higher->users++;
        settle_higher(caller, true);
    }
    tcg_release_factor(caller, *factor, false);
    *factor = higher;
    return true;
}
