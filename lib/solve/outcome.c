#include "solve/outcome.h"

#include "base/error.h"

tricg_code tcg_outcome_begin(tcg_outcome *kept, tricg_result *result, tricg_error *error)
{
    *kept = (tcg_outcome){.result = result};
    return result && result->size > sizeof result->size
               ? TRICG_OK
               : tcg_fail(error, TRICG_INVALID, "the result: set `size` to the sizeof the struct");
}

void tcg_outcome_keep(void *context, int index, const tricg_result *result,
                      const tricg_error *error)
{
    (void)index;
    tcg_outcome *kept = context;
    if (result) {
        tcg_write_sized(kept->result, result, sizeof *result);
    } else {
        kept->error = *error;
    }
}

tricg_code tcg_outcome_end(const tcg_outcome *kept, tricg_error *error)
{
    if (kept->error.code && error) {
        *error = kept->error;
    }
    return kept->error.code;
}
