/* The inside of a handle. */
#ifndef CLIENT_HANDLE_H
#define CLIENT_HANDLE_H

#include "proto/address.h"
#include "proto/frame.h"
#include "proto/option.h"
#include "proto/token.h"
#include "tricg-client.h"

#include <nng/nng.h>
#include <pthread.h>
#include <stdatomic.h>

struct tricg_client {
    proto_address address; /* empty if it could not be resolved */
    nng_socket socket;
    bool open;
    nng_aio *receiving;
    pthread_mutex_t lock; /* of `received` */
    pthread_cond_t arrival;
    bool received;
    int patience_ms;  /* with a silent daemon */
    atomic_bool lost; /* set from nng's threads, until the socket is closed */
    bool was_connected;
    bool broken; /* the last message failed because the connection did */
    bool absent; /* the last dial found nothing listening */
    proto_token token;

    proto_options options;
    struct client_written *written;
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
    bool continuing; /* the next request is of the same call, so a cancellation holds for it */
    struct client_background *background; /* a solve that has been started and not waited for */
};

/* Seconds of the monotonic clock. */
double client_now(void);

#define client_fail(client, code, ...) \
    (proto_set_error(&(client)->error, PROTO_OK, __VA_ARGS__), (code))

/* Whether nng's threads were left behind in a parent process. */
bool client_is_forked(void);
void client_note_threads(void);

/* Whether another thread is running a solve on the handle. */
bool client_is_occupied(const tricg_client *client);
void client_occupy(const tricg_client *client); /* for the calling thread */

tricg_client_code client_check_handle(tricg_client *client);

/* For timed waits on the monotonic clock. */
void client_condition_init(pthread_cond_t *condition);
struct timespec client_time_in(double seconds);

#endif
