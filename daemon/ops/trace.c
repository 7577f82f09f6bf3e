#include "ops/trace.h"

#include <stdlib.h>

enum { LONGEST_TRACE = 1 << 20 };

static bool grow(trace *T)
{
    size_t held = T->memory.bytes;
    size_t bytes = held ? 2 * held : 4096;
    double *longer = charge_try(&T->memory, bytes) ? realloc(T->residuals, bytes) : NULL;
    if (!longer) {
        charge_set(&T->memory, held);
        return false;
    }
    T->residuals = longer;
    return true;
}

void trace_record(trace *T, int64_t iteration, double residual)
{
    if (T->memory.ledger && iteration <= T->length && iteration < LONGEST_TRACE &&
        (iteration * sizeof residual < T->memory.bytes || grow(T))) {
        T->residuals[iteration] = residual;
        T->length = iteration + 1;
    }
}

void trace_free(trace *T)
{
    free(T->residuals);
    charge_set(&T->memory, 0);
}
