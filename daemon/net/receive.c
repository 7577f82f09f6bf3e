/* From a message to the start of a request. */
#include "base/process.h"
#include "ops/ops.h"
#include "proto/frame.h"
#include "server.h"

const proto_error UPLOAD_EXPIRED = {PROTO_BUSY, "the upload paused for too long; send it again"};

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
        *error = UPLOAD_EXPIRED;
        return false;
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
    *R = (request){S, C, C->user, hold(C->share), op, frame->header, C->body, .arrived = C->since};
    frame->header = NULL;
    C->body = (buffer){0};
    C->request = R;
    ops_handle(R);
    return true;
}

/* Answers the waiting message now or later, unless it fails. */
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
    connection_reply(C, "{}", NULL, 0);
    return true;
}

void wire_received(wire *W, uint32_t id, const char *bytes, size_t length,
                   const proto_error *refusal)
{
    static const proto_error TOO_SOON = {PROTO_INVALID,
                                         "a connection carries one message at a time"};
    server *S = W->server;
    connection *C = OWNER_OF(W, connection, wire);
    if (refusal || C->waiting) {
        refusal = refusal ? refusal : &TOO_SOON;
        C->uploading = false;
        connection_refuse(C, id, refusal);
        metrics_count_request(&S->metrics, -1, refusal->code);
        return;
    }
    proto_error error;
    proto_frame frame;
    bool ok = proto_frame_read(&frame, bytes, length, PROTO_REQUEST_HEADER_MAX, &error) &&
              (C->share || connection_admit(S, C, frame.header, &error));
    int op = proto_find_word(PROTO_OPS, json_text(frame.header, "op"));
    C->waiting = true;
    C->waiting_id = id;
    C->since = C->share ? W->heard : C->since;
    if (!ok || !accept_message(S, C, &frame, op, &error)) {
        C->waiting = false;
        connection_refuse(C, id, &error);
        metrics_count_request(&S->metrics, op, error.code);
    }
    cJSON_Delete(frame.header);
}
