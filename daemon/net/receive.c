/* From a message to the start of a request. */
#include "ops/ops.h"
#include "process.h"
#include "proto/frame.h"
#include "server.h"

/* Adds the frame's payload to the body, of which it may be the first piece. */
static bool take_payload(server *S, connection *C, const proto_frame *frame, bool is_put,
                         proto_error *error)
{
    const int64_t largest = (int64_t)1 << 53;
    int64_t offset = 0;
    int64_t total = (int64_t)frame->payload_bytes;
    bool continues = C->uploading;
    bool expired = C->expired;
    C->uploading = C->expired = false;
    if (((is_put || json_item(frame->header, "offset")) &&
         !json_integer(frame->header, "offset", 0, largest, &offset, error)) ||
        (is_put && !json_integer(frame->header, "total", 0, largest, &total, error)) ||
        (offset == 0 && !buffer_begin(S, &C->body, total, error))) {
        return false;
    }
    if (offset != 0 && expired) {
        return proto_fail(error, PROTO_BUSY, "the upload paused for too long; send it again");
    }
    if (offset != 0 && (!continues || (size_t)offset != C->body.length)) {
        return proto_fail(error, PROTO_INVALID, "the offset does not continue an upload");
    }
    bool taken = buffer_append(S, &C->body, frame->payload, frame->payload_bytes, error);
    C->uploading = taken && is_put;
    return taken;
}

static bool begin_request(server *S, connection *C, proto_op op, proto_frame *frame,
                          proto_error *error)
{
    request *R = malloc(sizeof *R);
    if (!R) {
        return proto_fail(error, PROTO_NO_MEMORY, "out of memory for the request");
    }
    *R = (request){S, C, C->user, hold(C->share), op, frame->header, C->body, .arrived = C->heard};
    frame->header = NULL;
    C->body = (buffer){0};
    C->request = R;
    ops_handle(R);
    return true;
}

/* Answers C->waiting now or later, unless it fails. */
static bool accept_message(server *S, connection *C, proto_frame *frame, int op, proto_error *error)
{
    const char *word = json_text(frame->header, "op");
    if (op < 0) {
        return proto_fail(error, PROTO_INVALID, "there is no operation \"%.100s\"",
                          word ? word : "");
    }
    if (op == PROTO_WAIT || op == PROTO_GET) {
        if (!C->request && !C->reply) {
            return proto_fail(error, PROTO_INVALID, "there is no reply to %s for", word);
        }
        connection_deliver(C);
        return true;
    }
    if (C->request) {
        return proto_fail(error, PROTO_INVALID, "a request is still pending on this connection");
    }
    cJSON_Delete(C->reply);
    C->reply = NULL;
    if (atomic_load(&S->stopping)) {
        return proto_fail(error, PROTO_STOPPING, "the daemon is shutting down");
    }
    if (!take_payload(S, C, frame, op == PROTO_PUT, error)) {
        return false;
    }
    if (op != PROTO_PUT) {
        return begin_request(S, C, op, frame, error);
    }
    transport_reply(C->waiting, "{}", NULL, 0);
    C->waiting = NULL;
    return true;
}

void connection_receive(server *S, exchange *E, nng_msg *message)
{
    proto_error error;
    connection *C = connection_of(S, nng_msg_get_pipe(message));
    if (!C || C->waiting) {
        proto_set_error(&error, C ? PROTO_INVALID : PROTO_NO_MEMORY, "%s",
                        C ? "a connection carries one message at a time" : "out of memory");
        exchange_refuse(E, &error);
        return;
    }
    C->waiting = E;
    proto_frame frame;
    bool ok = proto_frame_read(&frame, nng_msg_body(message), nng_msg_len(message),
                               PROTO_REQUEST_HEADER_MAX, &error) &&
              (C->share || connection_admit(S, C, frame.header, &error));
    int op = proto_find_word(PROTO_OPS, json_text(frame.header, "op"));
    C->heard = C->share ? process_seconds() : C->heard;
    if (!ok || !accept_message(S, C, &frame, op, &error)) {
        C->waiting = NULL;
        exchange_refuse(E, &error);
        if (nng_msg_len(message) > 0) { /* an empty one is the watchdog's */
            metrics_count_request(&S->metrics, op, error.code);
        }
    }
    cJSON_Delete(frame.header);
}
