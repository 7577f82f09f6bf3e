/* GET /metrics on the loopback address. The HTTP server of nng 1.5 has faults that a request can
 * reach, and one fixed answer needs no parser: a connection gets its reply and is closed. */
#ifndef DAEMON_ENDPOINT_H
#define DAEMON_ENDPOINT_H

#include "proto/json.h"

#include <uv.h>

typedef struct endpoint {
    cJSON *(*report)(void *context); /* the reply to `stats`, or NULL */
    void *context;
    uv_tcp_t listener;
    struct scrape *scrapes; /* oldest first */
    bool stalled; /* libuv waits for a connection to be accepted, for which memory ran out */
} endpoint_t;

/* Needs `report` set. Does nothing for a negative port. */
bool endpoint_open(endpoint_t *endpoint, uv_loop_t *loop, int port, proto_error *error);

/* Closes connections that are slow. */
void endpoint_tend(endpoint_t *endpoint);

/* The loop must run once more, to free what this closes. */
void endpoint_close(endpoint_t *endpoint);

#endif
