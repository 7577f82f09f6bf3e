/* The daemon's side of learning on a system with one set of options: what the state folder has of
 * it, and when it gets a worker. The learner and the subspace are the solver's. */
#ifndef DAEMON_LEARNING_H
#define DAEMON_LEARNING_H

#include "base/counted.h"
#include "store/record.h"

#include <stdatomic.h>
#include <tricg.h>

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
    atomic_bool abandoned; /* no later request can reach it */

    summary_t summary;   /* of the subspace, wherever that is; zero without one */
    bool saved;          /* the state folder has it */
    size_t saved_bytes;  /* that it takes in memory, if that is known */
    proto_error unsaved; /* why it has not, if it should */

    bool has_job;              /* that learns, saves or reads; there is one at a time */
    const void *first_request; /* whose solve is that job, if one is */
    proto_method method;       /* of the solve that last iterated */
    double credit;             /* seconds for which learning may keep jobs waiting */
    double retry_at;           /* before which nothing is done in the background */
} learning_t;

learning_t *learning_create(const proto_options *options, label_t of);

/* By its options, so any thread may ask. */
bool learning_is_off(const learning_t *learning);

/* The options of learning among `base`, but for those that `given` has. */
proto_options learning_options(const proto_options *base, const proto_options *given);
bool learning_options_equal(const proto_options *first, const proto_options *second);

/* Learning gets half of the memory that is available. */
tricg_learner_options learner_options(const proto_options *options, size_t available);

/* Sets what the state folder holds, or NULL for nothing. */
void learning_recall(learning_t *learning, const summary_t *stored);

#endif
