/* Making room, on the loop. What is idle goes in the order of its worth: spare buffers and
 * workspaces, then histories, then factors of K, then systems that can be read back from the state
 * folder. Within a kind, what was used longest ago goes first, and nothing goes unless that will be
 * enough. */
#ifndef DAEMON_PRESSURE_H
#define DAEMON_PRESSURE_H

#include "base/ledger.h"
#include "proto/error.h"

struct server;

/* What is unused, and what could be freed. */
size_t memory_available(struct server *owner);

/* Whether the charge could grow to `bytes` now. The error says that `what` needs them. */
bool memory_would_fit(struct server *owner, const charge *C, size_t bytes, const char *what,
                      proto_error *error);

/* Sets the charge, making room if need be. No system is evicted for the sake of a history. */
bool memory_reserve(struct server *owner, charge *C, size_t bytes, const char *what,
                    proto_error *error);

#endif
