/* A solver's beginning, description and end. */
#include "solver/solver.h"

#include "base/error.h"
#include "base/memory.h"
#include "solve/workspace.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { DEFAULT_WINDOW = 20, SHORT_LIFE = 2 };

/* The analysis is done without if it is in use, or does not fit. */
static void inherit(tricg_solver *solver, tricg_solver *previous)
{
    tcg_state *state = &solver->state;
    tcg_state old = tcg_state_of(previous);
    int64_t solves = old.account.solves;
    state->short_lives = solves == 0            ? old.short_lives
                         : solves <= SHORT_LIFE ? old.short_lives + 1
                                                : 0;
    if (!tcg_has_entries(solver->system->K)) {
        return;
    }
    state->last_weight = old.reweighed ? old.reweighed->split.weight.kind : old.last_weight;
    old.account = tcg_account_of(previous->system, &old);
    tcg_carry_account(&state->account, &old.account);
    if (!atomic_exchange(&previous->making, true)) {
        if (previous->direct) {
            tcg_direct_begin(&solver->direct, solver->system, previous->direct, false, NULL);
        }
        atomic_store(&previous->making, false);
    }
}

static tricg_code equip(tricg_solver *solver, tricg_error *error)
{
    const tricg_solver_options *options = &solver->options;
    tricg_code code = tricg_workspace_create(&solver->workspace, error);
    if (code == TRICG_OK) {
        tricg_workspace_join(solver->workspace, options->pool);
    }
    if (code == TRICG_OK && options->history >= 0) {
        code = tricg_history_create(&solver->history, solver->system,
                                    options->history ? options->history : DEFAULT_WINDOW, error);
    }
    if (code == TRICG_OK && solver->history && options->previous && options->previous->history &&
        tcg_has_entries(solver->system->K)) {
        tricg_history_carry(solver->history, options->previous->history, solver->workspace, NULL);
    }
    return code;
}

static tricg_code read_options(tricg_solver *solver, const tricg_solver_options *given,
                               tricg_error *error)
{
    tricg_solver_options *options = &solver->options;
    tricg_code code = tcg_read_sized(options, sizeof *options, given, "the options", error);
    code = code ? code
                : tcg_read_sized(&solver->learning, sizeof solver->learning, options->learning,
                                 "the learner's options", error);
    if (code == TRICG_OK && (unsigned)options->method > TRICG_METHOD_DEFAULT) {
        return tcg_fail(error, TRICG_INVALID, "there is no method %d", (int)options->method);
    }
    solver->learning.size = sizeof solver->learning;
    options->method = given ? options->method : TRICG_METHOD_DEFAULT;
    return code;
}

/* What the method cannot do without is refused now, and not at the first solve. */
static tricg_code prepare(tricg_solver *solver, tricg_error *error)
{
    const tricg_solver_options *options = &solver->options;
    tricg_error cause = {0};
    if (options->method != TRICG_METHOD_DIRECT && options->method != TRICG_METHOD_AUTO &&
        tricg_system_factor(solver->system, &cause) != TRICG_OK) {
        solver->state.unfit = cause;
        bool goes_on = options->method == TRICG_METHOD_DEFAULT && cause.code != TRICG_NO_MEMORY &&
                       !tcg_is_spelt_out(&solver->learning);
        return goes_on ? TRICG_OK : tcg_fail(error, cause.code, "%s", cause.message);
    }
    tricg_learner *trial = NULL;
    tricg_code code = TRICG_OK;
    if (options->learning && !options->no_learning &&
        tcg_system_check_iteration(solver->system, false, NULL) == TRICG_OK) {
        code = tricg_learner_create(&trial, solver->system, &solver->learning, error);
    }
    tricg_learner_free(trial);
    return code;
}

tricg_code tricg_solver_create(tricg_solver **solver, tricg_system *system,
                               const tricg_solver_options *options, tricg_error *error)
{
    *solver = NULL;
    tricg_code code = tcg_system_check(system, error);
    tricg_solver *made = code ? NULL : tcg_alloc(1, sizeof *made);
    if (!made) {
        return code ? code : tcg_no_memory(error, "the solver");
    }
    *made = (tricg_solver){system, .lock = PTHREAD_MUTEX_INITIALIZER,
                           .learnt = {TCG_LEARNING_INITIALIZER, TCG_LEARNING_INITIALIZER}};
    code = read_options(made, options, error);
    code = code ? code : prepare(made, error);
    code = code || made->options.shared ? code : equip(made, error);
    if (code != TRICG_OK) {
        tricg_solver_free(made);
        return code;
    }
    if (made->options.previous) {
        inherit(made, made->options.previous);
    } else if (made->options.start_direct && tcg_has_entries(system->K)) {
        made->state.direct = true;
        snprintf(made->state.reason, sizeof made->state.reason, "it chose the factor before");
    }
    tcg_note_factor(made);
    made->options.previous = NULL;
    made->options.learning = NULL;
    *solver = made;
    return TRICG_OK;
}

static bool admit(void *context, size_t bytes, const char *what)
{
    const tcg_caller *caller = context;
    bytes -= bytes < caller->counted ? bytes : caller->counted;
    return caller->call.admit(caller->call.context, bytes, what, caller->optional);
}

static bool proceed(void *context)
{
    tcg_caller *caller = context;
    return caller->is_wanted(caller);
}

tricg_system_options tcg_caller_options(tcg_caller *caller)
{
    return (tricg_system_options){sizeof(tricg_system_options),
                                  caller->solver->options.memory_limit,
                                  .admit = caller->call.admit ? admit : NULL,
                                  .context = caller,
                                  .proceed = proceed,
                                  .pool = caller->call.workspace->pool};
}

void tcg_caller_report(const tcg_caller *caller)
{
    if (caller->call.changed) {
        caller->call.changed(caller->call.context);
    }
}

void tricg_solver_describe(tricg_solver *solver, tricg_solver_info *info)
{
    tcg_state state = tcg_state_of(solver);
    const tcg_split *split = tcg_account_of(solver->system, &state).split;
    tricg_solver_info ours = {
        .bytes = state.factor_info.bytes + state.retired_bytes + state.split_bytes +
                 (state.reweighed ? tcg_system_bytes(state.reweighed) : 0),
        .factor_bytes = state.factor_info.bytes,
        .solves = state.account.solves,
        .weight = split ? split->weight.kind : TRICG_WEIGHT_NONE,
        .analysed = state.account.ordering.stage >= TCG_ANALYSED,
        .factored = state.factor != NULL,
        .factoring = atomic_load(&solver->making),
        .factor_entries = state.factor_info.entries,
        .flops = state.factor_info.flops,
        .factor = state.factor_info,
    };
    bool must = tcg_explain_factor(solver->system, &state, ours.notice);
    ours.direct = state.direct || must;
    memcpy(ours.reason, state.reason, sizeof ours.reason);
    memcpy(ours.advice, state.advice, sizeof ours.advice);
    if (!must) {
        memcpy(ours.notice, state.notice, sizeof ours.notice);
    }
    tcg_learning_describe(&solver->learnt[0], &solver->learnt[1], &ours);
    tcg_write_sized(info, &ours, sizeof ours);
}

/* `auto` must then earn the factor again. */
void tricg_solver_drop_factor(tricg_solver *solver)
{
    tcg_state *state = tcg_lock(solver);
    tricg_direct_free(solver->direct);
    solver->direct = NULL;
    tcg_note_factor(solver);
    state->account.iterated[1] = (tcg_iterated){0};
    state->account.last_solves = 0;
    state->account.regret = state->account.wasted = 0;
    state->direct = state->climbed = false;
    state->reason[0] = '\0';
    tcg_unlock(solver);
}

void tricg_solver_free(tricg_solver *solver)
{
    if (solver) {
        tricg_history_free(solver->history);
        tricg_workspace_free(solver->workspace);
        tcg_learning_drop(&solver->learnt[0], TRICG_DROP_ALL);
        tcg_learning_drop(&solver->learnt[1], TRICG_DROP_ALL);
        tricg_system_free(solver->state.reweighed);
        tricg_direct_free(solver->direct);
        free(solver);
    }
}
