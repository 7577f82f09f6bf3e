/* GET /metrics on the loopback address. The HTTP server of nng 1.5 has faults that a request can
 * reach, and one fixed answer needs no parser: a connection gets its reply and is closed. */
#ifndef DAEMON_ENDPOINT_H
#define DAEMON_ENDPOINT_H

#include "proto/error.h"

#include <uv.h>

typedef struct endpoint {
    struct server *server;
    uv_tcp_t listener;
    struct scrape *scrapes; /* oldest first */
    bool stalled; /* libuv waits for a connection to be accepted, for which memory ran out */
} endpoint;

/* Does nothing unless the settings ask for it. */
bool endpoint_open(endpoint *E, struct server *server, proto_error *error);

/* Closes connections that are slow. */
void endpoint_tend(endpoint *E);

/* The loop must run once more, to free what this closes. */
void endpoint_close(endpoint *E);

#endif
