/* Learning with no system to solve, in slices while workers are spare. */
#ifndef DAEMON_LEARN_H
#define DAEMON_LEARN_H

#include "ops/service.h"

/* For the scheduler; the context is the service. */
job_t *learn_in_background(void *context, bool overdue);

#endif
