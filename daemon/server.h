/* Builds the daemon's parts, joins them, and stops them. */
#ifndef DAEMON_SERVER_H
#define DAEMON_SERVER_H

#include "base/settings.h"

/* Serves until it is stopped, or `signals` becomes readable. False if it could not start. */
bool server_run(const settings_t *settings, int signals, proto_error *error);

#endif
