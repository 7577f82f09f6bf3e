/* The reply to `stats`, in Prometheus's text format. */
#ifndef DAEMON_PROMETHEUS_H
#define DAEMON_PROMETHEUS_H

#include "proto/json.h"

#include <stdio.h>

void prometheus_print(FILE *out, const cJSON *report);

#endif
