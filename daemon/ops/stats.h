/* The replies that are about the daemon itself; NULL if memory ran out. */
#ifndef DAEMON_STATS_H
#define DAEMON_STATS_H

#include "ops/service.h"

cJSON *stats_ping(const service_t *service);
cJSON *stats_report(void *context);

#endif
