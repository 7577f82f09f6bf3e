/* What the registered systems can give back. Of each kind, what was used longest ago goes first. */
#ifndef DAEMON_RECLAIM_H
#define DAEMON_RECLAIM_H

#include "systems/registry.h"

void reclaim_register(registry_t *registry);

#endif
