/* What was learnt, once that is complete, with its vectors if they are asked for. */
#ifndef DAEMON_SVD_H
#define DAEMON_SVD_H

#include "ops/service.h"

bool op_svd(service_t *service, request_t *request, entry_t *entry, int64_t version,
            proto_error *error);

#endif
