/* The fields of `info` that follow from a system alone, which the state folder also keeps. */
#ifndef DAEMON_DESCRIPTION_H
#define DAEMON_DESCRIPTION_H

#include "proto/json.h"

#include <tricg.h>

const char *weight_name(tricg_weight weight);

bool description_add(cJSON *reply, const tricg_system_info *info);

/* NULL if memory ran out. */
cJSON *description_create(const tricg_system *system);

/* Before state format 3 every system was, and its description does not say. */
bool description_is_factored(const cJSON *description);

#endif
