/* From a request to its operation. */
#ifndef DAEMON_ROUTE_H
#define DAEMON_ROUTE_H

#include "ops/service.h"

/* For the network; the context is the service. */
void route_request(void *context, request_t *request);
void route_departure(void *context, uint64_t client);

#endif
