/* A batch on the loop. It takes whichever columns are waiting for the same system and method when
 * one of them gets its turn. None ever waits for company. */
#ifndef DAEMON_GATHER_H
#define DAEMON_GATHER_H

#include "ops/column.h"

/* For the kind of a column's job. */
bool gather_is_ready(const job_t *job);
job_t *gather_batch(job_t *job);

#endif
