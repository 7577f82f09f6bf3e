/* What a solver has learnt on one system: the learner, and the subspace that solves use.
 *
 * One call at a time has the turn, and with it the learner, which it runs without the lock. Other
 * calls meanwhile solve with the subspace that was published when they began. That is
 * reference-counted, so a better one can replace it at any time. No callback runs under the lock.
 */
#ifndef TCG_LEARNING_H
#define TCG_LEARNING_H

#include "tricg.h"

#include <pthread.h>

typedef struct tcg_learning {
    pthread_mutex_t lock;
    tricg_learner *learner;          /* NULL also while a call has it */
    struct tcg_published *published; /* or NULL */
    bool finished;                   /* no better subspace is to come */
    bool turn_taken;
    int64_t epoch; /* what a turn of an earlier one brings back is discarded */
    size_t bytes;  /* with the learners and subspaces that only calls still hold */
} tcg_learning;

#define TCG_LEARNING_INITIALIZER          \
    {                                     \
        .lock = PTHREAD_MUTEX_INITIALIZER \
    }

/* One call's use of it. The policy sets the first group of fields, and zeroes the second. */
typedef struct tcg_learning_use {
    tcg_learning *learning;
    const tricg_system *system;
    tricg_call call;
    const tricg_learner_options *options; /* unless the call has its own */
    size_t memory_limit;                  /* 0 for none */
    bool optional;                        /* its memory should displace nothing */
    tricg_monitor monitor;                /* of learning outside a solve; may be NULL */
    void *context;

    bool has_turn;
    int64_t epoch;
    tricg_learner *learner;
    struct tcg_published *held;
} tcg_learning_use;

/* What the policy allows before a solve. */
typedef struct tcg_learning_due {
    bool start;  /* a learner, if there is neither one nor a subspace */
    bool lend;   /* that new learner to the request, which is alone in its batch */
    bool finish; /* an earlier learner */
} tcg_learning_due;

/* Sets the request's learner and subspace, of which it gets at most one. The end must follow, and
 * keeps a lent learner only if it was `used`. */
void tcg_learning_begin_solve(tcg_learning_use *use, tcg_learning_due due, tricg_request *request);
void tcg_learning_end_solve(tcg_learning_use *use, bool used);

/* These three do the work of tricg_solver_learn, _use_subspace and _drop_learning. */
tricg_code tcg_learning_advance(tcg_learning_use *use, tricg_error *error);
bool tcg_learning_visit(tcg_learning *learning, tricg_subspace_user user, void *context);
void tcg_learning_drop(tcg_learning *learning, tricg_drop what);

/* Fills in the fields on learning, for the solver's system and for its reweighed one, and adds to
 * `bytes`. */
void tcg_learning_describe(tcg_learning *own, tcg_learning *reweighed, tricg_solver_info *info);

#endif
