#include "request.h"

#include "link.h"
#include "progress.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char CANCEL[] = "{\"op\":\"cancel\"}";
static const double REPORT_SECONDS = 0.2;

/* A place in a body. */
typedef struct cursor {
    const client_array *array;
    size_t offset, left; /* within that array, and to the end of the body */
} cursor;

static cursor start_of(client_body body)
{
    cursor place = {.array = body.arrays};
    for (int i = 0; i < body.count; i++) {
        place.left += proto_padded(body.arrays[i].bytes);
    }
    return place;
}

static size_t at_most(size_t value, size_t limit)
{
    return value < limit ? value : limit;
}

/* Moves over the next `bytes` of the body, copying them to `out` or from `in`. */
static void transfer(cursor *place, size_t bytes, char *out, const char *in)
{
    place->left -= bytes;
    for (size_t done = 0; done < bytes;) {
        const client_array *array = place->array;
        size_t span = at_most(proto_padded(array->bytes) - place->offset, bytes - done);
        size_t data = at_most(array->bytes - at_most(place->offset, array->bytes), span);
        if (in && data > 0) {
            memcpy((char *)array->to + place->offset, in + done, data);
        } else if (out && array->from && data > 0) {
            memcpy(out + done, (const char *)array->from + place->offset, data);
            memset(out + done + data, 0, span - data);
        } else if (out) {
            memset(out + done, 0, span);
        }
        done += span;
        place->offset += span;
        if (place->offset == proto_padded(array->bytes)) {
            *place = (cursor){array + 1, 0, place->left};
        }
    }
}

/* Sends a header with the next chunk of the body. The answer before is freed. */
static tricg_client_code send_chunk(tricg_client *client, const char *header, cursor *out,
                                    nng_msg **answer, proto_frame *frame)
{
    size_t bytes = at_most(out->left, PROTO_CHUNK_BYTES);
    char *payload = NULL;
    nng_msg_free(*answer);
    nng_msg *message = client_message(header, bytes, &payload);
    if (message) {
        transfer(out, bytes, payload, NULL);
    }
    return client_exchange(client, message, answer, frame);
}

static tricg_client_code report_transfer(tricg_client *client, tricg_client_stage stage,
                                         const cursor *place, size_t total)
{
    return client_report(client, (tricg_client_progress){.stage = stage,
                                                         .bytes = (int64_t)(total - place->left),
                                                         .total_bytes = (int64_t)total});
}

static tricg_client_code send_all(tricg_client *client, cJSON *header, cursor *out,
                                  nng_msg **answer, proto_frame *frame, client_stage *reached)
{
    tricg_client_code code = TRICG_CLIENT_OK;
    size_t total = out->left;
    while (code == TRICG_CLIENT_OK && out->left > PROTO_CHUNK_BYTES) {
        char put[96];
        snprintf(put, sizeof put, "{\"op\":\"put\",\"offset\":%zu,\"total\":%zu}",
                 total - out->left, total);
        code = send_chunk(client, put, out, answer, frame);
        code = code ? code : report_transfer(client, TRICG_CLIENT_SENDING, out, total);
    }
    if (code == TRICG_CLIENT_OK) {
        *reached = atomic_load(&client->lost) ? CLIENT_UNSENT : CLIENT_SENT;
        cJSON_DeleteItemFromObjectCaseSensitive(header, "offset");
        bool ok =
            total == out->left || json_add_number(header, "offset", (double)(total - out->left));
        char *text = ok ? cJSON_PrintUnformatted(header) : NULL;
        code = send_chunk(client, text, out, answer, frame);
        cJSON_free(text);
    }

    /* A change that is past cancelling gets its real reply. */
    for (double reported = client_now();
         code == TRICG_CLIENT_OK && json_flag(client->reply, "pending");) {
        if (client_now() - reported > REPORT_SECONDS) {
            client_report_pending(client);
            reported = client_now();
        }
        code = send_chunk(client, atomic_load(&client->cancelled) ? CANCEL : "{\"op\":\"wait\"}",
                          out, answer, frame);
    }
    return code;
}

static tricg_client_code receive_all(tricg_client *client, cursor *in, nng_msg **answer,
                                     proto_frame *frame)
{
    cJSON *reply = client->reply; /* which the chunks' own headers must not displace */
    client->reply = NULL;
    size_t total = in->left;
    tricg_client_code code = TRICG_CLIENT_OK;
    while (code == TRICG_CLIENT_OK && in->left > 0) {
        if (frame->payload_bytes == 0 || frame->payload_bytes > in->left) {
            client_hang_up(client);
            code = client_fail(client, TRICG_CLIENT_PROTOCOL, "the solution has the wrong length");
            break;
        }
        transfer(in, frame->payload_bytes, NULL, frame->payload);
        if (in->left > 0) {
            code = report_transfer(client, TRICG_CLIENT_RECEIVING, in, total);
            code =
                code ? code : send_chunk(client, "{\"op\":\"get\"}", &(cursor){0}, answer, frame);
        }
    }
    cJSON_Delete(client->reply);
    client->reply = reply;
    return code;
}

/* The same, with whatever follows the caller's arrays going to client->extra. */
static tricg_client_code receive_with_extra(tricg_client *client, client_body in, nng_msg **answer,
                                            proto_frame *frame)
{
    client_array arrays[2 * PROTO_COLUMNS_MAX + 1];
    int64_t remaining = 0;
    json_integer(client->reply, "remaining", 0, (int64_t)1 << 48, &remaining, &(proto_error){0});
    size_t total = frame->payload_bytes + remaining;
    client->extra_bytes = total - at_most(start_of(in).left, total);
    free(client->extra);
    client->extra = malloc(client->extra_bytes + 1);
    if (!client->extra) {
        client_hang_up(client);
        return client_fail(client, TRICG_CLIENT_NO_MEMORY, "out of memory for the reply");
    }
    for (int i = 0; i < in.count; i++) {
        arrays[i] = in.arrays[i];
    }
    arrays[in.count] = (client_array){.to = client->extra, .bytes = client->extra_bytes};
    cursor received = start_of((client_body){arrays, in.count + 1});
    return receive_all(client, &received, answer, frame);
}

tricg_client_code client_attempt(tricg_client *client, cJSON *header, client_body out,
                                 client_body in, client_stage *reached)
{
    cursor sent = start_of(out);
    cursor received = start_of(in);
    nng_msg *answer = NULL;
    proto_frame frame = {0};
    *reached = CLIENT_UNSENT;
    tricg_client_code code = send_all(client, header, &sent, &answer, &frame, reached);
    if (code == TRICG_CLIENT_OK) {
        *reached = CLIENT_ANSWERED;
        code = client->extra_wanted ? receive_with_extra(client, in, &answer, &frame)
                                    : receive_all(client, &received, &answer, &frame);
    }
    if (code == TRICG_CLIENT_INTERRUPTED && client->error.code != PROTO_CANCELLED) {
        send_chunk(client, CANCEL, &(cursor){0}, &answer, &frame); /* of a transfer */
    }
    if (code && client->error.code == PROTO_INVALID &&
        strstr(client->error.message, "\"cancel\"")) {
        client_hang_up(client); /* which is all that an older daemon understands */
    }
    nng_msg_free(answer);
    return code;
}
