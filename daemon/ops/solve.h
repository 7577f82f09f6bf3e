/* From a solve request to the jobs of its columns. */
#ifndef DAEMON_SOLVE_H
#define DAEMON_SOLVE_H

#include "ops/service.h"

bool op_solve(service_t *service, request_t *request, entry_t *entry, int64_t version,
              proto_error *error);

#endif
