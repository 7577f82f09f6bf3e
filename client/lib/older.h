/* Talking to a daemon of an earlier release. */
#ifndef CLIENT_OLDER_H
#define CLIENT_OLDER_H

#include "proto/json.h"

/* If the refusal is only of an option that the request can do without, takes that out of the header
 * and returns true. */
bool client_drop_unknown_option(cJSON *header, const proto_error *refusal);

#endif
