/* The policy: which weight, when to learn, when to factor K, and the history.
 *
 * Threads share `state` under the lock, and copy it out to decide. Each of the three things that a
 * solver makes (the factor, another weight, a subspace) is made by whichever thread takes its flag,
 * without the lock, and is immutable once it is in the state.
 */
#ifndef TCG_SOLVER_H
#define TCG_SOLVER_H

#include "direct/direct.h"

#include <pthread.h>
#include <stdatomic.h>

/* What is known of the factor of K. */
typedef struct tcg_factor_facts {
    bool analysed, ordered; /* at all, and as well as is worthwhile */
    bool extended;          /* from the long side's order */
    tricg_direct_info info;
    double factoring, solving; /* seconds, as measured; 0 until then */
} tcg_factor_facts;

/* Solves that have iterated, in seconds of their threads' time. */
typedef struct tcg_iterated {
    double seconds, pace; /* in all, and lately for one */
    int64_t solves, iterations;
} tcg_iterated;

typedef struct tcg_state {
    const tricg_direct *factor; /* NULL until it is complete */
    tcg_factor_facts facts;
    tcg_factor_facts foreseen; /* for advice alone */
    tricg_system *reweighed;   /* that `auto` iterates on instead; or NULL */
    tricg_subspace *subspace;
    size_t learner_bytes;

    double byte_seconds, flop_seconds; /* the machine's rates; 0 until they are measured */
    int separator;                     /* a guess at the unknowns that cut K in two */
    double analysing;                  /* seconds spent on that */
    tcg_iterated iterated[2];          /* of `deflated`, and of `auto` */
    int64_t solves;                    /* by any method */
    bool direct;                       /* `auto` has chosen the factor */
    bool weighed;                      /* it has looked for a better weight */
    double wait_until; /* its seconds of iterating, after a failure to get the factor */
    char reason[TRICG_TEXT], advice[TRICG_TEXT];

    /* From the versions before: */
    bool is_update;     /* of one that had solves */
    int short_lives;    /* how many in a row had at most two solves */
    double last_saving; /* what the factor saved on the last, or would have */
    double regret;      /* what an analysis would have saved on all */
    tricg_weight last_weight;
} tcg_state;

struct tricg_solver {
    const tricg_system *system;
    tricg_solver_options options;
    tricg_learner_options learning;

    pthread_mutex_t lock;
    tcg_state state;
    atomic_bool factoring, weighing, learner_lent, has_foreseen;
    tricg_direct *direct;   /* belongs to whoever is factoring */
    tricg_learner *learner; /* and this to whoever has set `learner_lent` */

    /* Unless it is shared: */
    tricg_workspace *workspace;
    tricg_history *history;
};

/* One call, with its callbacks. */
typedef struct tcg_caller {
    tricg_solver *solver;
    tricg_call call;
    bool (*is_wanted)(struct tcg_caller *caller); /* by any of its requests, still */
    double deadline;                              /* the earliest of theirs; 0 for none */
    int count;
    bool optional; /* the memory that is being asked for */
} tcg_caller;

static inline tcg_state *tcg_lock(tricg_solver *solver)
{
    pthread_mutex_lock(&solver->lock);
    return &solver->state;
}

static inline void tcg_unlock(tricg_solver *solver)
{
    pthread_mutex_unlock(&solver->lock);
}

static inline tcg_state tcg_state_of(tricg_solver *solver)
{
    tcg_state copy = *tcg_lock(solver);
    tcg_unlock(solver);
    return copy;
}

/* Options that ask the caller's callbacks for memory, and whether to go on. */
tricg_system_options tcg_caller_options(tcg_caller *caller);
void tcg_caller_report(const tcg_caller *caller);

/* ---- Prices, in seconds ---- */

typedef struct tcg_price {
    double analysis, factoring, solve; /* of what is still to be done */
} tcg_price;

void tcg_measure_rates(const tcg_caller *caller);
tcg_price tcg_price_of(const tricg_system *system, const tcg_state *state);
double tcg_step_seconds(const tricg_system *system, const tcg_state *state);

#define TCG_USUAL_STEPS 40 /* of a solve under a good weight */

/* Of the next solve by `auto`, if it iterates. */
double tcg_expected_pace(const tricg_system *system, const tcg_state *state);

/* What the factor has saved `auto` on this version, or would have. */
double tcg_saving(const tricg_system *system, const tcg_state *state);

/* ---- The factor of K ---- */

/* Takes it one stage further: an ordering, a better one, or the factor. If another thread is at it,
 * this waits for up to `patience` seconds, and then fails as TRICG_STOPPED. */
tricg_code tcg_advance_factor(tcg_caller *caller, double patience, tricg_error *error);
tricg_code tcg_obtain_factor(tcg_caller *caller, const tricg_direct **factor, tricg_error *error);

tcg_factor_facts tcg_facts_of(const tricg_direct *direct);

/* ---- The choices of `auto` ---- */

/* Before a solve: settles the weight, and whether to use the factor. */
void tcg_choose(tcg_caller *caller, bool any_weight);

/* Whether solves that have iterated that long should go on with the factor, which is then ready. */
bool tcg_should_switch(tcg_caller *caller, double seconds);
bool tcg_should_rescue(tcg_caller *caller); /* after they have stalled */

/* After a direct solve fell short or could not be had, and iteration did better. */
void tcg_retract(const tcg_caller *caller, bool had_factor);

/* Notes what solves took that ended by iterating, under any method. */
void tcg_note_iterating(tcg_caller *caller, double seconds, int64_t iterations);

void tcg_advise(tcg_caller *caller);

/* Whether a hundred more solves would not repay the factor. */
bool tcg_is_out_of_reach(const tricg_system *system, const tcg_state *state);

/* ---- Learning ---- */

/* Gives the request the solver's own learner or subspace, for that system. If it got the learner,
 * the end must follow. */
void tcg_lend_learning(tcg_caller *caller, const tricg_system *system, tricg_request *request);
void tcg_return_learner(const tcg_caller *caller, bool used);

#endif
