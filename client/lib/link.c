/* nng neither resends nor redials on our behalf: after any failure the socket is closed, which
 * tells the daemon to drop our work, and the next call starts afresh. A live daemon answers every
 * message within about a second, if only with "pending", so silence means that it is stuck. Silence
 * is counted in short waits and not by the clock, so time for which we were suspended is none.
 */
#include "link.h"

#include <nng/protocol/reqrep0/req.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

enum {
    SILENCE_MS = 20000,
    GREETING_MS = 2500,
    GREETINGS = 4,
    WAIT_MS = 250,
    DIAL_MS = 10000, /* after which nng gives up */
};

static void note_arrival(void *context)
{
    tricg_client *client = context;
    pthread_mutex_lock(&client->lock);
    client->received = true;
    pthread_cond_signal(&client->arrival);
    pthread_mutex_unlock(&client->lock);
}

static bool has_patience(const tricg_client *client, int waited_ms)
{
    return waited_ms < (atomic_load(&client->lost)        ? 2 * WAIT_MS
                        : atomic_load(&client->cancelled) ? GREETING_MS
                                                          : client->patience_ms);
}

/* Takes over the message. nng would hold it for a connection that has just been lost. */
static int send_message(tricg_client *client, nng_msg *message)
{
    int status = NNG_ETIMEDOUT;
    for (int waited = 0;
         status == NNG_ETIMEDOUT && !atomic_load(&client->lost) && has_patience(client, waited);
         waited += WAIT_MS) {
        status = nng_sendmsg(client->socket, message, 0);
    }
    if (status != 0) {
        nng_msg_free(message);
    }
    return status;
}

static int receive(tricg_client *client, nng_msg **message)
{
    client->received = false;
    nng_recv_aio(client->socket, client->receiving);
    pthread_mutex_lock(&client->lock);
    for (int waited = 0; !client->received && has_patience(client, waited); waited += WAIT_MS) {
        struct timespec until = client_time_in(1e-3 * WAIT_MS);
        while (!client->received &&
               pthread_cond_timedwait(&client->arrival, &client->lock, &until) == 0) {
        }
    }
    bool silent = !client->received;
    pthread_mutex_unlock(&client->lock);
    if (silent) {
        nng_aio_abort(client->receiving, NNG_ETIMEDOUT);
    }
    nng_aio_wait(client->receiving);
    pthread_mutex_lock(&client->lock); /* for a checker that cannot see into nng */
    pthread_mutex_unlock(&client->lock);
    int status = nng_aio_result(client->receiving);
    *message = status ? NULL : nng_aio_get_msg(client->receiving);
    return status;
}

static void note_loss(nng_pipe pipe, nng_pipe_ev event, void *context)
{
    (void)pipe;
    (void)event;
    atomic_store(&((tricg_client *)context)->lost, true);
}

void client_hang_up(tricg_client *client)
{
    if (client->open && !client_is_forked()) {
        nng_close(client->socket);
        nng_aio_free(client->receiving);
        client->receiving = NULL;
        client->open = false;
    }
}

/* nng sets itself up in its first call, and two at once race. */
static int open_in_turn(nng_socket *socket)
{
    static pthread_mutex_t turn = PTHREAD_MUTEX_INITIALIZER;
    pthread_mutex_lock(&turn);
    int status = nng_req0_open(socket);
    pthread_mutex_unlock(&turn);
    return status;
}

static int open_socket(tricg_client *client)
{
    client_note_threads();
    int status = open_in_turn(&client->socket);
    nng_socket socket = client->socket;
    client->open = status == 0;
    client->patience_ms = GREETING_MS;
    atomic_store(&client->lost, false);
    status =
        status ? status : nng_socket_set_ms(socket, NNG_OPT_REQ_RESENDTIME, NNG_DURATION_INFINITE);
    status = status ? status : nng_socket_set_ms(socket, NNG_OPT_RECONNMINT, INT32_MAX / 2);
    status = status ? status : nng_socket_set_ms(socket, NNG_OPT_RECONNMAXT, 0);
    status = status ? status : nng_socket_set_size(socket, NNG_OPT_RECVMAXSZ, PROTO_REPLY_MAX);
    status = status ? status : nng_socket_set_ms(socket, NNG_OPT_SENDTIMEO, WAIT_MS);
    status = status ? status : nng_aio_alloc(&client->receiving, note_arrival, client);
    status = status ? status : nng_pipe_notify(socket, NNG_PIPE_EV_REM_POST, note_loss, client);
    return status ? status : nng_dial(socket, client->address.url, NULL, 0);
}

/* The token goes nowhere but over tcp. */
tricg_client_code client_ping(tricg_client *client)
{
    bool with_token = client->token.text[0] && proto_address_is_tcp(&client->address);
    cJSON *header = cJSON_CreateObject();
    bool built = cJSON_AddStringToObject(header, "op", "ping") &&
                 (!with_token || cJSON_AddStringToObject(header, "token", client->token.text));
    char *text = built ? cJSON_PrintUnformatted(header) : NULL;
    nng_msg *answer = NULL;
    proto_frame frame;
    tricg_client_code code =
        client_exchange(client, client_message(text, 0, NULL), &answer, &frame);
    nng_msg_free(answer);
    cJSON_free(text);
    cJSON_Delete(header);
    return code;
}

static bool find_token(tricg_client *client)
{
    const char *path = getenv("TRICG_TOKEN_FILE");
    return client->token.text[0] || !proto_address_is_tcp(&client->address) || !path || !*path ||
           proto_token_read(&client->token, path, &client->error);
}

tricg_client_code client_dial(tricg_client *client)
{
    if (client->open && !atomic_load(&client->lost)) {
        return TRICG_CLIENT_OK;
    }
    if (!find_token(client) || !proto_address_check(&client->address, &client->error)) {
        return TRICG_CLIENT_INVALID;
    }
    tricg_client_code code = TRICG_CLIENT_NO_DAEMON;
    for (int attempt = 0; attempt < GREETINGS && code == TRICG_CLIENT_NO_DAEMON; attempt++) {
        client_hang_up(client);
        double start = client_now();
        int status = open_socket(client);
        client->absent = status == NNG_ECONNREFUSED || status == NNG_ENOENT;
        if (status != 0 && client_now() - start > 1.1e-3 * DIAL_MS && attempt == 0 &&
            !client->absent) {
            continue; /* we were suspended */
        }
        if (status != 0) {
            client_hang_up(client);
            return client_fail(client, TRICG_CLIENT_NO_DAEMON, "no daemon answers at %s: %s",
                               client->address.url, nng_strerror(status));
        }
        code = client_ping(client);
    }
    if (code == TRICG_CLIENT_OK) {
        client->patience_ms = SILENCE_MS;
        client->was_connected = true;
        client->error = (proto_error){0};
    } else {
        client_hang_up(client);
    }
    return code;
}

nng_msg *client_message(const char *header, size_t payload_bytes, char **payload)
{
    nng_msg *message;
    size_t header_bytes = header ? strlen(header) : 0;
    if (!header || nng_msg_alloc(&message, proto_frame_bytes(header_bytes, payload_bytes)) != 0) {
        return NULL;
    }
    char *start = proto_frame_write(nng_msg_body(message), header, header_bytes, payload_bytes);
    if (payload) {
        *payload = start;
    }
    return message;
}

static tricg_client_code read_refusal(tricg_client *client, const cJSON *refusal)
{
    static const tricg_client_code CODES[PROTO_CODE_COUNT] = {
        [PROTO_INVALID] = TRICG_CLIENT_INVALID,       [PROTO_NOT_FOUND] = TRICG_CLIENT_NOT_FOUND,
        [PROTO_EXISTS] = TRICG_CLIENT_EXISTS,         [PROTO_NO_MEMORY] = TRICG_CLIENT_NO_MEMORY,
        [PROTO_BUSY] = TRICG_CLIENT_REFUSED,          [PROTO_STOPPING] = TRICG_CLIENT_NO_DAEMON,
        [PROTO_VERSION] = TRICG_CLIENT_PROTOCOL,      [PROTO_INTERNAL] = TRICG_CLIENT_REFUSED,
        [PROTO_DENIED] = TRICG_CLIENT_DENIED,         [PROTO_LIMIT] = TRICG_CLIENT_REFUSED,
        [PROTO_STORAGE] = TRICG_CLIENT_REFUSED,       [PROTO_CONFLICT] = TRICG_CLIENT_CONFLICT,
        [PROTO_CANCELLED] = TRICG_CLIENT_INTERRUPTED,
    };
    const char *message = json_text(refusal, "message");
    proto_code code = proto_code_named(json_text(refusal, "code"));
    proto_set_error(&client->error, code, "%s", message ? message : "the daemon refused");
    return CODES[code];
}

tricg_client_code client_exchange(tricg_client *client, nng_msg *message, nng_msg **answer,
                                  proto_frame *frame)
{
    *answer = NULL;
    client->broken = false;
    if (!message) {
        client_hang_up(client);
        return client_fail(client, TRICG_CLIENT_NO_MEMORY, "out of memory for a message");
    }
    int status = send_message(client, message);
    nng_msg *received = NULL;
    status = status ? status : receive(client, &received);
    if (status != 0) {
        client->broken = status != NNG_ETIMEDOUT || atomic_load(&client->lost);
        client_hang_up(client);
        return client_fail(client, TRICG_CLIENT_NO_DAEMON, "the daemon at %s %s",
                           client->address.url, client->broken ? "has gone" : "does not answer");
    }

    proto_error error;
    tricg_client_code code = TRICG_CLIENT_OK;
    if (!proto_frame_read(frame, nng_msg_body(received), nng_msg_len(received),
                          PROTO_REPLY_HEADER_MAX, &error)) {
        code = client_fail(client, TRICG_CLIENT_PROTOCOL, "cannot read the reply from %s: %s",
                           client->address.url, error.message);
        client_hang_up(client);
    } else if (json_item(frame->header, "error")) {
        code = read_refusal(client, json_item(frame->header, "error"));
    }
    cJSON_Delete(client->reply);
    client->reply = frame->header;
    if (code == TRICG_CLIENT_OK) {
        *answer = received;
    } else {
        nng_msg_free(received);
    }
    return code;
}
