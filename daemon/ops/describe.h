/* Systems in JSON. NULL means that memory ran out. */
#ifndef DAEMON_DESCRIBE_H
#define DAEMON_DESCRIBE_H

#include "systems/registry.h"

/* The replies to `info` and `list`. */
cJSON *describe_entry(const entry_t *entry, int64_t version);
cJSON *describe_registry(const registry_t *registry);

/* The reply to a load, or to an update that has given the blocks in `written`. */
cJSON *describe_change(const entry_t *entry, int64_t version, bool reused, double seconds,
                       const proto_stamps *written);

#endif
