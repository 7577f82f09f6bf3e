/* When learning repays itself. */
#include "solver/solver.h"

/* Under any weight but N, learning takes about this many steps, and saves a third of the later. */
enum { LEARNING_STEPS = 500 };

enum { SHORT_LIVES = 4, SHORT_LIFE = 2 }; /* versions in a row, and their solves */

bool tcg_is_spelt_out(const tricg_learner_options *options)
{
    return options->k > 0 || options->p > 0 || options->max_cycles > 0 || options->tolerance > 0;
}

static bool is_out_of_reach(const tricg_system *system, const tcg_state *state)
{
    enum { MANY_SOLVES = 100 };
    tcg_account account = tcg_account_of(system, state);
    return !tcg_has_entries(system->K) || account.retry_at > 0 ||
           tcg_balance(&account, MANY_SOLVES) < 0;
}

static bool is_due(const tricg_solver *solver, const tcg_state *state, const tricg_system *system,
                   bool automatic)
{
    int64_t steps = automatic ? 3 * LEARNING_STEPS : LEARNING_STEPS;
    return system->split.weight.kind == TRICG_WEIGHT_N || tcg_is_spelt_out(&solver->learning) ||
           (state->account.iterated[automatic].iterations >= steps &&
            (!automatic || is_out_of_reach(solver->system, state)));
}

/* `deflated` starts on its first right-hand side in any case, since that costs little. */
static bool should_start(const tricg_solver *solver, const tcg_state *state,
                         const tricg_system *system, tricg_method method)
{
    bool short_lived = state->short_lives >= SHORT_LIVES && state->account.solves < SHORT_LIFE;
    return !short_lived && tcg_split_of(system) && system->split.weight.kind != TRICG_WEIGHT_NONE &&
           (method == TRICG_METHOD_DEFLATED ||
            (method == TRICG_METHOD_DEFAULT && !state->notice[0] &&
             !tcg_explain_factor(system, state, (char[TRICG_TEXT]){0})) ||
            (method == TRICG_METHOD_AUTO && !state->direct && is_due(solver, state, system, true)));
}

bool tricg_solver_wants_learning(tricg_solver *solver, tricg_method method)
{
    tcg_state state = tcg_state_of(solver);
    return !(method == TRICG_METHOD_AUTO && state.reweighed) &&
           should_start(solver, &state, solver->system, method);
}

static bool is_wanted(void *context, const tricg_progress *progress)
{
    (void)progress;
    tcg_caller *caller = context;
    return caller->is_wanted(caller);
}

/* A server schedules the learning on a shared solver's system. Any other learning is finished only
 * when a later solve shows that it will be used. */
tcg_learning_use tcg_lend_learning(tcg_caller *caller, const tricg_system *system,
                                   tricg_request *request)
{
    tricg_solver *solver = caller->solver;
    bool reweighed = system != solver->system;
    tcg_learning_use use = {&solver->learnt[reweighed],
                            system,
                            caller->call,
                            &solver->learning,
                            solver->options.memory_limit,
                            .monitor = is_wanted,
                            caller};
    if (reweighed) {
        use.call.learning = NULL;
        use.call.learnt = NULL;
        use.optional = true;
    }
    tcg_state state = tcg_state_of(solver);
    tricg_method method = caller->call.method;
    bool unasked = !use.call.learning && !solver->options.no_learning &&
                   (reweighed || !solver->options.shared);
    tcg_learning_due due = {
        .start = (unasked || use.call.learning) && should_start(solver, &state, system, method),
        .lend = caller->count == 1,
        .finish = unasked && caller->timeout == 0 &&
                  is_due(solver, &state, system, method == TRICG_METHOD_AUTO),
    };
    tcg_learning_begin_solve(&use, due, request);
    return use;
}
