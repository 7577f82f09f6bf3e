/* The start of every call, and the calls that carry no arrays. */
#ifndef CLIENT_CALL_H
#define CLIENT_CALL_H

#include "handle.h"

/* Starts a call: forgets the last one, checks the name, and makes the request's header. */
tricg_client_code client_begin(tricg_client *client, proto_op op, const char *name, cJSON **header);

/* Any operation that needs no more than a name, which may be NULL. Sets client->reply. */
tricg_client_code client_call(tricg_client *client, proto_op op, const char *name);

/* `tree`, which is part of client->reply, as one line with exact numbers; NULL if memory ran out.
 * Valid until the next call of this or any other function on the handle. */
const char *client_json(tricg_client *client, const cJSON *tree);

#endif
