/* Learning with no system to solve: in slices while workers are spare, or to the end for `svd`. */
#ifndef DAEMON_LEARN_H
#define DAEMON_LEARN_H

#include "ops/service.h"
#include "systems/loan.h"

/* On a worker: takes a loan further, by reading, saving or learning until the monitor stops it. */
void learn_step(loan_t *loan, const job_t *job, tricg_monitor monitor, void *context);

/* For the scheduler; the context is the service. */
job_t *learn_in_background(void *context, bool overdue);

#endif
