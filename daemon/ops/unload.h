/* Forgetting a system. */
#ifndef DAEMON_UNLOAD_H
#define DAEMON_UNLOAD_H

#include "ops/service.h"

bool op_unload(service_t *service, request_t *request, entry_t *entry, proto_error *error);

#endif
