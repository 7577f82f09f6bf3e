/* Results in JSON. */
#ifndef DAEMON_RESULTS_H
#define DAEMON_RESULTS_H

#include "systems/entry.h"

/* Adds one column's to an array. A negative length means that no trace was asked for. */
bool results_add_solve(cJSON *results, const entry_t *entry, int64_t version,
                       const tricg_result *result, int64_t trace_length);

/* `learnt` may be NULL, and so is the reply if memory ran out. */
cJSON *results_of_svd(const entry_t *entry, int64_t version, const tricg_subspace *learnt);

#endif
