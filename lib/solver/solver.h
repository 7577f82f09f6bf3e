/* A solver: what has been made for one system, and the account that decides what to make next.
 *
 * Threads share `state` under the lock, and copy it out to decide. Whatever is made (the split, the
 * stages of the factor, a higher rung) is made by the thread that holds `making`, without the lock,
 * and is immutable once it is in the state.
 */
#ifndef TCG_SOLVER_H
#define TCG_SOLVER_H

#include "direct/direct.h"
#include "solver/account.h"
#include "solver/learning.h"

#include <pthread.h>
#include <stdatomic.h>

typedef struct tcg_state {
    tcg_account account;

    tricg_direct *factor; /* NULL until it is complete */
    tricg_direct_info factor_info;
    size_t retired_bytes; /* of lower rungs that still have users */
    bool climbed;         /* a failed solve has had the next rung tried */

    tricg_error unfit;        /* why the split cannot be set up, once that is known */
    size_t split_bytes;       /* that setting it up on demand has added to the system */
    tricg_system *reweighed;  /* that `auto` iterates on instead; or NULL */
    bool weighed;             /* it has looked for one */
    tricg_weight last_weight; /* that it found for the version before */

    bool direct;           /* `auto` has chosen the factor */
    tcg_ordering foreseen; /* for advice alone, and without its arrays */
    int short_lives;       /* how many versions in a row had at most two solves */
    char reason[TRICG_TEXT], advice[TRICG_TEXT];
    char notice[TRICG_TEXT]; /* why the default method has moved to the factor for good */
} tcg_state;

struct tricg_solver {
    tricg_system *system;
    tricg_solver_options options;
    tricg_learner_options learning;

    pthread_mutex_t lock;
    tcg_state state;
    atomic_bool making, weighing, has_foreseen;
    tricg_direct *direct;   /* belongs to whoever is making */
    tcg_learning learnt[2]; /* on the system, and on the reweighed one */

    /* Unless it is shared: */
    tricg_workspace *workspace;
    tricg_history *history;
};

/* One call, with its callbacks. */
typedef struct tcg_caller {
    tricg_solver *solver;
    tricg_call call;
    bool (*is_wanted)(struct tcg_caller *caller); /* by any of its requests, still */
    double timeout;                               /* the shortest of theirs; 0 for none */
    int count;
    double expected;      /* solves, with these */
    bool aided;           /* each request has a history */
    tricg_direct *higher; /* a rung that it has made, and the solver may yet take */
    bool optional;        /* the memory that is being asked for */
    size_t counted;       /* of that, which the caller has been charged for already */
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

/* ---- Making the inverses (make.c) ---- */

/* These wait for a thread that is making something, and fail as TRICG_STOPPED once the caller has
 * lost interest. */
tricg_code tcg_obtain_split(tcg_caller *caller, tricg_error *error);

/* Takes the factor one stage further. Unless it is `patient`, it does not wait. */
tricg_code tcg_advance_factor(tcg_caller *caller, bool patient, tricg_error *error);

/* Each factor that these give must be released. The second gives one that is higher on the ladder
 * than `failed`, or NULL. It becomes the solver's if it has `helped`, or was needed anyway. */
tricg_code tcg_obtain_factor(tcg_caller *caller, tricg_direct **factor, tricg_error *error);
tricg_direct *tcg_obtain_higher(tcg_caller *caller, const tricg_direct *failed);
void tcg_release_factor(tcg_caller *caller, tricg_direct *factor, bool helped);

/* Exchanges a factor in single precision for the next rung's, for good. False if it cannot. */
bool tcg_leave_single(tcg_caller *caller, tricg_direct **factor);

/* Brings the state up to date with solver->direct, under the lock. */
void tcg_note_factor(tricg_solver *solver);

/* ---- Choosing between them (choose.c) ---- */

/* Why D-TriCG does not apply to the system, as far as is known; false if it does. */
bool tcg_explain_factor(const tricg_system *system, const tcg_state *state,
                        char notice[TRICG_TEXT]);

/* Whether `auto` should now use the factor. If not, the split is set up and has its weight, unless
 * that fails. */
bool tcg_choose_factor(tcg_caller *caller, bool any_weight);

/* Whether to leave a factor in single precision now. */
bool tcg_choose_double(const tcg_caller *caller);

/* The steps that `auto` may iterate before it must choose again; 0 for any number. */
int64_t tcg_steps_allowed(const tcg_caller *caller);

__attribute__((format(printf, 3, 4))) void tcg_decide(const tcg_caller *caller, bool direct,
                                                      const char *format, ...);

/* Tells a user of `deflated` when `auto` would clearly have been faster. */
void tcg_advise(tcg_caller *caller);

/* The account, with the cost of a step as the system now stands. */
tcg_account tcg_account_of(const tricg_system *system, const tcg_state *state);

/* ---- Learning (learn_policy.c) ---- */

bool tcg_is_spelt_out(const tricg_learner_options *options);

/* Gives the request the solver's own learner or subspace, for that system.
 * tcg_learning_end_solve must follow. */
tcg_learning_use tcg_lend_learning(tcg_caller *caller, const tricg_system *system,
                                   tricg_request *request);

#endif
