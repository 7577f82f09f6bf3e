/* From a message to the start of a request. */
#ifndef DAEMON_RECEIVE_H
#define DAEMON_RECEIVE_H

#include "net/wire.h"

/* For the events of a connection's wire. */
void receive_message(wire_t *wire, uint32_t id, const char *bytes, size_t length,
                     const proto_error *refusal);

#endif
