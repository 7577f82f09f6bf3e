/* The connection, and one round trip on it. */
#ifndef CLIENT_LINK_H
#define CLIENT_LINK_H

#include "handle.h"

/* Dials unless the connection stands, and checks that a daemon answers. */
tricg_client_code client_dial(tricg_client *client);
tricg_client_code client_ping(tricg_client *client);
void client_hang_up(tricg_client *client);

/* A message with room for its payload, or NULL. */
nng_msg *client_message(const char *header, size_t payload_bytes, char **payload);

/* One round trip, which takes over `message`. Sets client->reply, and on success *answer, into
 * which frame->payload points and which the caller frees. */
tricg_client_code client_exchange(tricg_client *client, nng_msg *message, nng_msg **answer,
                                  proto_frame *frame);

#endif
