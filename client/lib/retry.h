/* Waiting for a daemon, and sending a request again. */
#ifndef CLIENT_RETRY_H
#define CLIENT_RETRY_H

#include "request.h"

/* Connects, waiting a moment for a daemon that is starting. */
tricg_client_code client_connect(tricg_client *client);

/* Waits until a daemon that is stopping has gone; false if the deadline comes first. */
bool client_await_departure(tricg_client *client, double deadline);

/* The whole request, with its retries: sends the header, which it deletes, and `out`; waits; and
 * fills `in`. A NULL header means that memory ran out while making it. */
tricg_client_code client_request(tricg_client *client, cJSON *header, client_body out,
                                 client_body in);

#endif
