/* A solver's beginning, description and end. */
#include "solver/solver.h"

#include "base/error.h"
#include "base/memory.h"
#include "deflation/subspace.h"
#include "solve/workspace.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { DEFAULT_WINDOW = 20, SHORT_LIFE = 2 };

static void inherit_experience(tcg_state *state, const tricg_system *system, const tcg_state *old)
{
    state->short_lives = old->solves == 0            ? old->short_lives
                         : old->solves <= SHORT_LIFE ? old->short_lives + 1
                                                     : 0;
    state->is_update = old->is_update || old->solves > 0;
    state->last_weight = old->reweighed ? old->reweighed->weight.kind : old->last_weight;
    if (!tcg_has_matrices(system)) {
        return;
    }
    state->byte_seconds = old->byte_seconds;
    state->flop_seconds = old->flop_seconds;
    state->separator = old->separator;
    state->iterated[1].pace = old->iterated[1].pace;
    state->last_saving = old->solves == 0 ? old->last_saving : tcg_saving(system, old);
    state->regret =
        old->regret + fmax(0, tcg_saving(system, old) - tcg_price_of(system, old).factoring);
    state->wait_until = isinf(old->wait_until) ? INFINITY : 0;
}

/* The analysis is done without if it is in use, or does not fit. */
static void inherit_analysis(tricg_solver *solver, tricg_solver *old, const tcg_state *before)
{
    if (atomic_exchange(&old->factoring, true)) {
        return;
    }
    if (old->direct && tcg_has_matrices(solver->system) &&
        tcg_direct_begin(&solver->direct, solver->system, old->direct, NULL) == TRICG_OK) {
        tcg_factor_facts *facts = &solver->state.facts;
        *facts = tcg_facts_of(solver->direct);
        facts->factoring = facts->analysed ? before->facts.factoring : 0;
        facts->solving = facts->analysed ? before->facts.solving : 0;
    }
    atomic_store(&old->factoring, false);
}

static tricg_code equip(tricg_solver *solver, tricg_error *error)
{
    const tricg_solver_options *options = &solver->options;
    tricg_code code = tricg_workspace_create(&solver->workspace, error);
    if (code == TRICG_OK) {
        tricg_workspace_join(solver->workspace, options->pool);
    }
    if (code == TRICG_OK && options->history >= 0 &&
        solver->system->weight.kind != TRICG_WEIGHT_NONE) {
        code = tricg_history_create(&solver->history, solver->system,
                                    options->history ? options->history : DEFAULT_WINDOW, error);
    }
    if (code == TRICG_OK && solver->history && options->previous && options->previous->history &&
        tcg_has_matrices(solver->system)) {
        tricg_history_carry(solver->history, options->previous->history, solver->workspace, NULL);
    }
    return code;
}

/* Sizes that cannot work are refused now, not at the first solve. */
static tricg_code read_options(tricg_solver *solver, const tricg_solver_options *given,
                               tricg_error *error)
{
    tricg_solver_options *options = &solver->options;
    tricg_code code = tcg_read_sized(options, sizeof *options, given, "the options", error);
    code = code ? code
                : tcg_read_sized(&solver->learning, sizeof solver->learning, options->learning,
                                 "the learner's options", error);
    if (code == TRICG_OK && (unsigned)options->method > TRICG_METHOD_AUTO) {
        return tcg_fail(error, TRICG_INVALID, "there is no method %d", (int)options->method);
    }
    solver->learning.size = sizeof solver->learning;
    if (code == TRICG_OK && options->learning && !options->no_learning &&
        solver->system->weight.kind != TRICG_WEIGHT_NONE) {
        tricg_learner *trial = NULL;
        code = tricg_learner_create(&trial, solver->system, &solver->learning, error);
        tricg_learner_free(trial);
    }
    options->learning = NULL;
    return code;
}

tricg_code tricg_solver_create(tricg_solver **solver, tricg_system *system,
                               const tricg_solver_options *options, tricg_error *error)
{
    *solver = NULL;
    if (!system) {
        return tcg_fail(error, TRICG_INVALID, "the system is NULL");
    }
    tricg_code code = tricg_system_factor(system, error);
    tricg_solver *made = code ? NULL : tcg_alloc(1, sizeof *made);
    if (!made) {
        return code ? code : tcg_no_memory(error, "the solver");
    }
    *made = (tricg_solver){system, .lock = PTHREAD_MUTEX_INITIALIZER};
    code = read_options(made, options, error);
    code = code || made->options.shared ? code : equip(made, error);
    if (code != TRICG_OK) {
        tricg_solver_free(made);
        return code;
    }
    if (made->options.previous) {
        tcg_state before = tcg_state_of(made->options.previous);
        inherit_experience(&made->state, system, &before);
        inherit_analysis(made, made->options.previous, &before);
    } else if (made->options.start_direct && tcg_has_matrices(system)) {
        made->state.direct = true;
        snprintf(made->state.reason, sizeof made->state.reason, "it chose the factor before");
    }
    made->options.previous = NULL;
    *solver = made;
    return TRICG_OK;
}

static size_t bytes_besides_factor(const tcg_state *state)
{
    return state->learner_bytes + (state->subspace ? state->subspace->info.bytes : 0) +
           (state->reweighed ? tcg_system_bytes(state->reweighed) : 0);
}

static bool admit(void *context, size_t bytes, const char *what)
{
    const tcg_caller *caller = context;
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
    tricg_solver_info ours = {
        .bytes = state.facts.info.bytes + bytes_besides_factor(&state),
        .factor_bytes = state.facts.info.bytes,
        .solves = state.solves,
        .subspace = state.subspace,
        .direct = state.direct || solver->system->weight.kind == TRICG_WEIGHT_NONE,
        .weight = (state.reweighed ? state.reweighed : solver->system)->weight.kind,
        .analysed = state.facts.analysed,
        .factored = state.factor != NULL,
        .factoring = atomic_load(&solver->factoring),
        .factor_entries = state.facts.info.entries,
        .flops = state.facts.info.flops,
    };
    memcpy(ours.reason, state.reason, sizeof ours.reason);
    memcpy(ours.advice, state.advice, sizeof ours.advice);
    tcg_write_sized(info, &ours, sizeof ours);
}

void tricg_solver_drop_factor(tricg_solver *solver)
{
    tcg_state *state = tcg_lock(solver);
    tricg_direct_free(solver->direct);
    solver->direct = NULL;
    state->factor = NULL;
    state->facts = (tcg_factor_facts){0};
    state->iterated[1] = (tcg_iterated){.pace = state->iterated[1].pace};
    state->last_saving = state->regret = state->analysing = 0;
    state->direct = false;
    state->reason[0] = '\0';
    tcg_unlock(solver);
}

void tricg_solver_free(tricg_solver *solver)
{
    if (solver) {
        tricg_history_free(solver->history);
        tricg_workspace_free(solver->workspace);
        tricg_learner_free(solver->learner);
        tricg_subspace_free(solver->state.subspace);
        tricg_system_free(solver->state.reweighed);
        tricg_direct_free(solver->direct);
        free(solver);
    }
}
