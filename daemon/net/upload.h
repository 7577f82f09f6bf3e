/* The memory of bodies on their way in.
 *
 * An upload never waits while it holds memory, since uploads could then wait for each other. It
 * takes the room of those that were first tried after it, or else is refused as "busy" and sent
 * again.
 */
#ifndef DAEMON_UPLOAD_H
#define DAEMON_UPLOAD_H

#include "net/connection.h"
#include "proto/frame.h"

/* Adds the frame's payload to the connection's body, of which it may be the first piece. */
bool upload_take(connection_t *connection, const proto_frame *frame, bool is_put,
                 proto_error *error);

/* For the wire's events. */
bool upload_reserve_frame(wire_t *wire, size_t bytes, proto_error *error);

/* For a client that has long been silent: ends its upload, and frees a buffer that is idle. */
void upload_expire(connection_t *connection);

/* Lets the ledger reclaim idle buffers, and uploads. */
void uploads_register(network_t *network);

#endif
