/* What the command line decides. It never changes once the daemon runs, so any thread may read it.
 */
#ifndef DAEMON_SETTINGS_H
#define DAEMON_SETTINGS_H

#include "proto/address.h"
#include "proto/option.h"
#include "proto/token.h"

#include <stddef.h>
#include <sys/types.h>

#define NO_GROUP ((gid_t)-1)

typedef struct settings {
    proto_address address;
    gid_t group; /* that may use the socket too */
    proto_token token;
    const char *state_dir; /* or NULL */
    int metrics_port;      /* on the loopback address; -1 for none, 0 for any */

    proto_method method; /* for a load or solve that names none */
    int workers;
    int cores; /* that solves and their helpers may keep busy */
    int most_threads;
    size_t memory; /* bytes */
    int most_requests, most_connections;
    double upload_seconds, drain_seconds;

    int ready;    /* gets a line and is closed once clients can connect; or -1 */
    pid_t parent; /* to stop with; or 0 */
} settings_t;

/* Exits after --help, --version or a usage error. False if what the flags name cannot be used. */
bool settings_read(settings_t *given, int argc, char **argv, proto_error *error);

#endif
