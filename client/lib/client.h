/* The inside of a handle, for the library's own files and for tricgctl. Not exported. */
#ifndef CLIENT_H
#define CLIENT_H

#include "proto/address.h"
#include "proto/frame.h"
#include "proto/option.h"
#include "proto/token.h"
#include "tricg-client.h"

#include <nng/nng.h>
#include <stdatomic.h>

struct tricg_client {
    proto_address address; /* empty if it could not be resolved */
    nng_socket socket;
    bool open;
    atomic_bool lost; /* set from nng's threads, until the socket is closed */
    bool was_connected;
    bool broken; /* the last message failed because the connection did */
    proto_token token;

    proto_options options;
    cJSON *reply;      /* the header of the last reply, valid until the next call */
    char *text;        /* likewise */
    proto_error error; /* the message of the last failure, and the daemon's code if it refused */

    /* The header's flag that asks for more doubles behind a reply's arrays, or NULL; and those. */
    const char *extra_wanted;
    double *extra;
    size_t extra_bytes;

    tricg_client_watcher watcher;
    void *watcher_context;
    atomic_bool cancelled;
    struct client_background *background; /* a solve that has been started and not waited for */
};

/* Seconds of the monotonic clock. */
double client_now(void);

/* Any operation that needs no more than a name, which may be NULL. Sets client->reply. */
tricg_client_code client_call(tricg_client *client, proto_op op, const char *name);

/* Waits until a daemon that is stopping has gone; false if the deadline comes first. */
bool client_await_departure(tricg_client *client, double deadline);

/* `tree`, which is part of client->reply, as one line with exact numbers; NULL if memory ran out.
 * Valid until the next call of this or any other function on the handle. */
const char *client_json(tricg_client *client, const cJSON *tree);

/* Loads or updates from A, M, N, K and W, of which any may be NULL. */
tricg_client_code client_send_matrices(tricg_client *client, proto_op op, const char *name,
                                       const tricg_client_matrix *const given[PROTO_BLOCK_COUNT]);

typedef struct client_column {
    const double *b, *c; /* NULL is zero */
    double *x, *y;
    tricg_client_result *result;
    bool apart; /* the caller means them as blocks */
} client_column;

/* Whether they are anything but the halves of whole vectors. */
static inline bool client_are_apart(int64_t m, const double *b, const double *c, const double *x,
                                    const double *y)
{
    return (b ? (uintptr_t)c != (uintptr_t)b + m * sizeof *b : c != NULL) ||
           (uintptr_t)y != (uintptr_t)x + m * sizeof *x;
}

/* As n: b and x are whole vectors, of length m. */
#define CLIENT_STACKED INT64_MIN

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

/* Whether nng's threads were left behind in a parent process. */
bool client_is_forked(void);

/* Whether another thread is running a solve on the handle. */
bool client_is_occupied(const tricg_client *client);

tricg_client_code client_check_handle(tricg_client *client);

/* Tells the watcher, and fails if the call has been cancelled. The second reads client->reply. */
tricg_client_code client_report(tricg_client *client, tricg_client_progress progress);
tricg_client_code client_report_pending(tricg_client *client);

/* Starts a call: forgets the last one, checks the name, and makes the request's header. */
tricg_client_code client_begin(tricg_client *client, proto_op op, const char *name, cJSON **header);

/* The whole request, with its retries: sends the header, which it deletes, and `out`; waits; and
 * fills `in`. A NULL header means that memory ran out while making it. */
tricg_client_code client_request(tricg_client *client, cJSON *header, client_body out,
                                 client_body in);

typedef enum client_stage {
    CLIENT_UNSENT, /* the daemon cannot have begun it */
    CLIENT_SENT,
    CLIENT_ANSWERED, /* and the caller's arrays may have changed */
} client_stage;

/* One try of a request, on a connection that stands. */
tricg_client_code client_attempt(tricg_client *client, cJSON *header, client_body out,
                                 client_body in, client_stage *reached);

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
