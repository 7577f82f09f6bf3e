/* Columns that one worker advances together, and what the solver needs of the daemon meanwhile. */
#ifndef DAEMON_BATCH_H
#define DAEMON_BATCH_H

#include "ops/column.h"
#include "systems/learning_call.h"

typedef struct batch {
    operation_t operation; /* with no request of its own */
    learning_t *learning;
    proto_method method;   /* as asked for */
    bool direct;           /* it starts with the factor */
    learning_call_t first; /* if it is the first right-hand side, which starts the learning */
    double started;
    void (*ended_early)(event_t *ended); /* gets a column back while others go on */

    int count;
    column_t *columns[TRICG_BATCH_MAX]; /* each is the loop's again once it has been handed back */

    /* The worker's: */
    int ended;
    column_t *last;      /* which ends with the batch, after anything learnt is out */
    proto_error refusal; /* of memory */

    /* The loop's: */
    bool makes_factor, makes_split;
    bool gone[TRICG_BATCH_MAX];
} batch_t;

void batch_run(job_t *job);

#endif
