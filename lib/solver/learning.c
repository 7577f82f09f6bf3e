/* When learning repays itself, and the solver's own learner. */
#include "solver/solver.h"

/* Under any weight but N, learning takes about this many steps, and saves a third of the later. */
enum { LEARNING_STEPS = 500 };

enum { SHORT_LIVES = 4, SHORT_LIFE = 2 }; /* versions in a row, and their solves */

static bool is_spelt_out(const tricg_learner_options *options)
{
    return options->k > 0 || options->p > 0 || options->max_cycles > 0 || options->tolerance > 0;
}

static bool is_due(const tricg_solver *solver, const tcg_state *state, const tricg_system *system,
                   bool automatic)
{
    int64_t steps = automatic ? 3 * LEARNING_STEPS : LEARNING_STEPS;
    return system->weight.kind == TRICG_WEIGHT_N || is_spelt_out(&solver->learning) ||
           (state->iterated[automatic].iterations >= steps &&
            (!automatic || tcg_is_out_of_reach(solver->system, state)));
}

/* `deflated` starts on its first right-hand side in any case, since that costs little. */
static bool should_start(const tricg_solver *solver, const tcg_state *state,
                         const tricg_system *system, tricg_method method)
{
    bool short_lived = state->short_lives >= SHORT_LIVES && state->solves < SHORT_LIFE;
    return !short_lived && system->weight.kind != TRICG_WEIGHT_NONE &&
           (method == TRICG_METHOD_DEFLATED ||
            (method == TRICG_METHOD_AUTO && !state->direct && is_due(solver, state, system, true)));
}

bool tricg_solver_wants_learning(tricg_solver *solver, tricg_method method)
{
    tcg_state state = tcg_state_of(solver);
    return !(method == TRICG_METHOD_AUTO && state.reweighed) &&
           should_start(solver, &state, solver->system, method);
}

static void publish(const tcg_caller *caller, tricg_subspace *subspace)
{
    tricg_solver *solver = caller->solver;
    tcg_state *state = tcg_lock(solver);
    state->subspace = subspace;
    state->learner_bytes = solver->learner ? tricg_learner_bytes(solver->learner) : 0;
    tcg_unlock(solver);
    tcg_caller_report(caller);
}

static void discard_learner(tricg_solver *solver)
{
    tricg_learner_free(solver->learner);
    solver->learner = NULL;
}

/* Without the memory for it, solves go on undeflated. */
static void create_learner(tcg_caller *caller, const tricg_system *system)
{
    tricg_solver *solver = caller->solver;
    tricg_system_options limits = tcg_caller_options(caller);
    tricg_learner_options options = solver->learning;
    options.memory_limit = options.memory_limit ? options.memory_limit : limits.memory_limit / 2;
    caller->optional = true;
    if (tricg_learner_create(&solver->learner, system, &options, NULL) == TRICG_OK &&
        tcg_admit(&limits,
                  (double)(tricg_learner_bytes(solver->learner) +
                           tricg_learner_subspace_bytes(solver->learner)),
                  "learning", NULL) != TRICG_OK) {
        discard_learner(solver);
    }
    caller->optional = false;
    publish(caller, NULL);
}

static bool is_wanted(void *context, const tricg_progress *progress)
{
    (void)progress;
    tcg_caller *caller = context;
    return caller->is_wanted(caller);
}

static void finish(tcg_caller *caller)
{
    tricg_solver *solver = caller->solver;
    tricg_subspace *subspace = NULL;
    if (tricg_learn(solver->learner, caller->call.workspace, is_wanted, caller, NULL) == TRICG_OK &&
        tricg_learner_finished(solver->learner) &&
        tricg_learner_subspace(solver->learner, &subspace, NULL) == TRICG_OK) {
        discard_learner(solver);
        publish(caller, subspace);
    }
}

/* Learning is finished only when a later solve shows that it will be used. */
void tcg_lend_learning(tcg_caller *caller, const tricg_system *system, tricg_request *request)
{
    tricg_solver *solver = caller->solver;
    request->learner = NULL;
    if (!solver->options.no_learning && !atomic_exchange(&solver->learner_lent, true)) {
        tcg_state state = tcg_state_of(solver);
        bool automatic = caller->call.method == TRICG_METHOD_AUTO;
        if (!state.subspace && !solver->learner &&
            should_start(solver, &state, system, caller->call.method)) {
            create_learner(caller, system);
            request->learner = caller->count == 1 ? solver->learner : NULL;
        } else if (solver->learner && caller->deadline == 0 &&
                   is_due(solver, &state, system, automatic)) {
            finish(caller);
        }
        atomic_store(&solver->learner_lent, request->learner != NULL);
    }
    request->subspace = tcg_state_of(solver).subspace;
}

void tcg_return_learner(const tcg_caller *caller, bool used)
{
    if (!used) {
        discard_learner(caller->solver);
        publish(caller, NULL);
    }
    atomic_store(&caller->solver->learner_lent, false);
}
