/* A batch of one, as a call that returns its result. */
#ifndef TCG_OUTCOME_H
#define TCG_OUTCOME_H

#include "tricg.h"

typedef struct tcg_outcome {
    tricg_result *result;
    tricg_error error;
} tcg_outcome;

tricg_code tcg_outcome_begin(tcg_outcome *kept, tricg_result *result, tricg_error *error);

/* A tricg_done, whose context is the outcome. */
void tcg_outcome_keep(void *context, int index, const tricg_result *result,
                      const tricg_error *error);

tricg_code tcg_outcome_end(const tcg_outcome *kept, tricg_error *error);

#endif
