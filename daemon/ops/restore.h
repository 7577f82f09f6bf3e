/* Reading a system back from the state folder, for a request that needs it. */
#ifndef DAEMON_RESTORE_H
#define DAEMON_RESTORE_H

#include "ops/service.h"

/* Then hands the request to `resume`, with the service. */
bool op_restore(service_t *service, request_t *request, void (*resume)(void *, request_t *),
                proto_error *error);

#endif
