/* Who is connected, and for how long. */
#ifndef DAEMON_NETWORK_H
#define DAEMON_NETWORK_H

#include "net/connection.h"

bool network_open(network_t *network, uv_loop_t *loop);
void network_close(network_t *network);

/* For the listener. */
bool network_accept(void *context, uv_stream_t *listening);

/* Drops what has expired. */
void network_tend(network_t *network);

/* Has every request end as soon as it can, and still be answered. */
void network_hurry(network_t *network);

/* Whether any client is still owed a reply. */
bool network_owes(const network_t *network);

#endif
