/* One try of a request: its body in chunks, the wait, and the reply's body in chunks. */
#ifndef CLIENT_REQUEST_H
#define CLIENT_REQUEST_H

#include "handle.h"

/* An array of a body, which travels padded to eight bytes. Sent from NULL, it is zeros. */
typedef struct client_array {
    const void *from;
    void *to;
    size_t bytes;
} client_array;

typedef struct client_body {
    const client_array *arrays;
    int count;
} client_body;

typedef enum client_stage {
    CLIENT_UNSENT, /* the daemon cannot have begun it */
    CLIENT_SENT,
    CLIENT_ANSWERED, /* and the caller's arrays may have changed */
} client_stage;

/* One try of a request, on a connection that stands. */
tricg_client_code client_attempt(tricg_client *client, cJSON *header, client_body out,
                                 client_body in, client_stage *reached);

#endif
