/* Columns that one worker advances together: whichever are waiting for the same system and method
 * when one of them gets its turn. None ever waits for company. */
#ifndef DAEMON_BATCH_H
#define DAEMON_BATCH_H

#include "ops/solve.h"

typedef struct batch {
    work work;
    struct server *server;
    entry *entry;
    cache *cache;
    snapshot *snapshot;
    proto_method method; /* as asked for */
    bool direct;         /* it starts with the factor */
    bool learning;
    lesson lesson;
    double started;

    int count;
    column *columns[TRICG_BATCH_MAX]; /* each is the loop's again once it has been handed back */

    /* The worker's: */
    int ended;
    column *last;        /* which ends with the batch, after anything learnt is out */
    charge passing;      /* what the solver has asked for, until it is part of the solver's own */
    proto_error refusal; /* of that */

    /* The loop's: */
    bool gone[TRICG_BATCH_MAX];
} batch;

void batch_run(work *W);

/* On the worker: the column has its result or its error. */
void batch_hand_back(batch *B, column *C);

#endif
