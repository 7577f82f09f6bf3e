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
    return system->weight.kind == TRICG_WEIGHT_N || is_spelt_out(&solver->learning) ||
           (state->effort[automatic].iterations >= LEARNING_STEPS &&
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

static void publish(const tcg_visit *V, tricg_subspace *subspace)
{
    tricg_solver *solver = V->solver;
    tcg_state *state = tcg_lock(solver);
    state->subspace = subspace;
    state->learner_bytes = solver->learner ? tricg_learner_bytes(solver->learner) : 0;
    tcg_unlock(solver);
    tcg_visit_report(V);
}

static void discard_learner(tricg_solver *solver)
{
    tricg_learner_free(solver->learner);
    solver->learner = NULL;
}

/* Without the memory for it, solves go on undeflated. */
static void create_learner(tcg_visit *V, const tricg_system *system)
{
    tricg_solver *solver = V->solver;
    tricg_system_options limits = tcg_visit_options(V);
    tricg_learner_options options = solver->learning;
    options.memory_limit = options.memory_limit ? options.memory_limit : limits.memory_limit / 2;
    V->optional = true;
    if (tricg_learner_create(&solver->learner, system, &options, NULL) == TRICG_OK &&
        tcg_admit(&limits,
                  (double)(tricg_learner_bytes(solver->learner) +
                           tricg_learner_subspace_bytes(solver->learner)),
                  "learning", NULL) != TRICG_OK) {
        discard_learner(solver);
    }
    V->optional = false;
    publish(V, NULL);
}

static bool is_wanted(void *context, const tricg_progress *progress)
{
    (void)progress;
    tcg_visit *V = context;
    return V->is_wanted(V);
}

static void finish(tcg_visit *V)
{
    tricg_solver *solver = V->solver;
    tricg_subspace *subspace = NULL;
    if (tricg_learn(solver->learner, V->call.workspace, is_wanted, V, NULL) == TRICG_OK &&
        tricg_learner_finished(solver->learner) &&
        tricg_learner_subspace(solver->learner, &subspace, NULL) == TRICG_OK) {
        discard_learner(solver);
        publish(V, subspace);
    }
}

/* Learning is finished only when a later solve shows that it will be used. */
void tcg_begin_teaching(tcg_visit *V, const tricg_system *system, tricg_request *request)
{
    tricg_solver *solver = V->solver;
    request->learner = NULL;
    if (!solver->options.no_learning && !atomic_exchange(&solver->teaching, true)) {
        tcg_state state = tcg_state_of(solver);
        bool automatic = V->call.method == TRICG_METHOD_AUTO;
        if (!state.subspace && !solver->learner &&
            should_start(solver, &state, system, V->call.method)) {
            create_learner(V, system);
            request->learner = V->count == 1 ? solver->learner : NULL;
        } else if (solver->learner && V->deadline == 0 &&
                   is_due(solver, &state, system, automatic)) {
            finish(V);
        }
        atomic_store(&solver->teaching, request->learner != NULL);
    }
    request->subspace = tcg_state_of(solver).subspace;
}

void tcg_end_teaching(const tcg_visit *V, bool used)
{
    if (!used) {
        discard_learner(V->solver);
        publish(V, NULL);
    }
    atomic_store(&V->solver->teaching, false);
}
