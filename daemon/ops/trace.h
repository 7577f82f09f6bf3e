/* A solve's estimate of its residual before each iteration, for as long as there is memory to
 * spare. */
#ifndef DAEMON_TRACE_H
#define DAEMON_TRACE_H

#include "base/ledger.h"

#include <stdint.h>

typedef struct trace {
    charge_t memory; /* on no ledger unless the trace is wanted */
    double *residuals;
    int64_t length;
} trace_t;

/* Ignores an iteration that does not follow, or repeat, the last one. */
void trace_record(trace_t *trace, int64_t iteration, double residual);
void trace_free(trace_t *trace);

#endif
