/* What has been learnt about a system with one set of options.
 *
 * The learner is lent to one job at a time, while `lent` is set. Solves never see it, only the
 * snapshot, which a better one replaces. That is saved before it is published, so whatever a client
 * has seen outlives a crash.
 */
#ifndef DAEMON_LEARNING_H
#define DAEMON_LEARNING_H

#include "store/record.h"
#include "systems/snapshot.h"

typedef enum learning_state {
    LEARNING_NONE,
    LEARNING_BEGUN,
    LEARNING_READY,
    LEARNING_OFF
} learning_state_t;

typedef struct learning {
    counted_t count;
    proto_options options; /* this and the label never change */
    label_t label;
    learning_state_t state;
    snapshot_t *snapshot; /* NULL while there is none, or only the state folder has it */
    summary_t summary;
    bool saved;          /* the state folder has what the summary describes */
    size_t saved_bytes;  /* that it takes in memory, if that is known */
    proto_error unsaved; /* why it has not, if it should */
    double retry_at;     /* before which nothing is done in the background */

    tricg_learner *learner;
    charge_t learner_memory;
    bool lent;
    proto_method method;   /* of the solve that last iterated */
    const void *borrower;  /* the request whose solve has the learner, if one does */
    double credit;         /* seconds for which learning may keep jobs waiting */
    atomic_bool abandoned; /* no later request can reach it */
} learning_t;

learning_t *learning_create(const proto_options *options, label_t of);

/* By its options, so any thread may ask. */
bool learning_is_off(const learning_t *learning);

/* The options of learning among `base`, but for those that `given` has. */
proto_options learning_options(const proto_options *base, const proto_options *given);
bool learning_options_equal(const proto_options *first, const proto_options *second);

/* Learning gets half of the memory that is available. */
tricg_learner_options learner_options(const proto_options *options, size_t available);

static inline bool learning_is_only_stored(const learning_t *learning)
{
    return learning->saved && !learning->snapshot;
}

/* Sets what the state folder holds, or NULL for nothing. */
void learning_recall(learning_t *learning, const summary_t *stored);

/* To make room. What the state folder does not have is learnt again. */
void learning_drop_learner(learning_t *learning);
void learning_drop_snapshot(learning_t *learning);

size_t learning_bytes(const learning_t *learning);

#endif
