#include "ops/trace.h"

#include <stdlib.h>

enum { LONGEST_TRACE = 1 << 20 };

static bool grow(trace_t *trace)
{
    size_t held = trace->memory.bytes;
    size_t bytes = held ? 2 * held : 4096;
    double *longer = charge_try(&trace->memory, bytes) ? realloc(trace->residuals, bytes) : NULL;
    if (!longer) {
        charge_set(&trace->memory, held);
        return false;
    }
    trace->residuals = longer;
    return true;
}

void trace_record(trace_t *trace, int64_t iteration, double residual)
{
    if (trace->memory.ledger && iteration <= trace->length && iteration < LONGEST_TRACE &&
        (iteration * sizeof residual < trace->memory.bytes || grow(trace))) {
        trace->residuals[iteration] = residual;
        trace->length = iteration + 1;
    }
}

void trace_free(trace_t *trace)
{
    free(trace->residuals);
    charge_set(&trace->memory, 0);
}
