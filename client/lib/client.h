/* The inside of a handle, for the library's own files and for tricgctl. Not exported. */
#ifndef CLIENT_H
#define CLIENT_H

#include "proto/address.h"
#include "proto/frame.h"
#include "proto/option.h"
#include "tricg-client.h"

#include <nng/nng.h>
#include <stdatomic.h>

struct tricg_client {
    proto_address address; /* empty if it could not be resolved */
    nng_socket socket;
    bool open;
    atomic_bool lost; /* set from nng's threads, until the socket is closed */

    proto_options options;
    cJSON *reply;      /* the header of the last reply, valid until the next call */
    char *text;        /* likewise */
    proto_error error; /* the message of the last failure, and the daemon's code if it refused */
};

/* Any operation that needs no more than a name, which may be NULL. Sets client->reply. */
tricg_client_code client_call(tricg_client *client, proto_op op, const char *name);

/* `tree`, which is part of client->reply, as one line with exact numbers; NULL if memory ran out.
 * Valid until the next call of this or any other function on the handle. */
const char *client_json(tricg_client *client, const cJSON *tree);

typedef struct client_column {
    const double *b, *c; /* NULL is zero */
    double *x, *y;
    tricg_client_result *result;
} client_column;

/* One request of up to PROTO_COLUMNS_MAX columns. If there are several they are independent, and
 * use no history. client->reply has "results", an object for each. */
tricg_client_code client_solve_columns(tricg_client *client, const char *name, int64_t m, int64_t n,
                                       const client_column *columns, int count, bool use_guess);

/* ---- Between the library's files ---- */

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

#define client_fail(client, code, ...) \
    (proto_set_error(&(client)->error, PROTO_OK, __VA_ARGS__), (code))

/* Starts a call: forgets the last one, checks the name, and makes the request's header. */
tricg_client_code client_begin(tricg_client *client, proto_op op, const char *name, cJSON **header);

/* The whole request: sends the header, which it deletes, and `out`; waits; and fills `in`. A NULL
 * header means that memory ran out while making it. */
tricg_client_code client_request(tricg_client *client, cJSON *header, client_body out,
                                 client_body in);

/* Dials unless the connection stands, and checks that a daemon answers. */
tricg_client_code client_dial(tricg_client *client);
void client_hang_up(tricg_client *client);

/* A message with room for its payload, or NULL. */
nng_msg *client_message(const char *header, size_t payload_bytes, char **payload);

/* One round trip, which takes over `message`. Sets client->reply, and on success *answer, into
 * which frame->payload points and which the caller frees. */
tricg_client_code client_exchange(tricg_client *client, nng_msg *message, nng_msg **answer,
                                  proto_frame *frame);

#endif
