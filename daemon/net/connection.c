/* From a message to the start of a request. */
#include "net/connection.h"

#include "ops/ops.h"
#include "process.h"
#include "proto/frame.h"
#include "server.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

static const double HEARTBEAT_SECONDS = 0.75;

/* Fails for a pipe that is gone. */
static bool peer_user(nng_pipe pipe, uint64_t *user)
{
    return nng_pipe_get_uint64(pipe, NNG_OPT_IPC_PEER_UID, user) == 0;
}

static connection **place_of(server *S, nng_pipe pipe)
{
    connection **link = &S->connections;
    while (*link && (*link)->pipe.id != pipe.id) {
        link = &(*link)->next;
    }
    return link;
}

/* Made on first use, since nng may report a new pipe after its first message. */
static connection *find_or_add(server *S, nng_pipe pipe)
{
    connection **link = place_of(S, pipe);
    uint64_t user;
    if (!*link && peer_user(pipe, &user)) {
        *link = calloc(1, sizeof **link);
        if (*link) {
            **link = (connection){.pipe = pipe, .user = user};
        }
    }
    return *link;
}

void connection_lost(server *S, nng_pipe pipe)
{
    connection **link = place_of(S, pipe);
    connection *C = *link;
    if (!C) {
        return;
    }
    *link = C->next;
    if (C->waiting) {
        transport_reply(C->waiting, NULL, NULL, 0);
    }
    for (entry *E = S->registry.first; E; E = E->next) {
        streams_forget_connection(&E->streams, pipe.id);
    }
    if (C->request) {
        C->request->connection = NULL;
        atomic_store(&C->request->cancelled, true);
        scheduler_prune(&S->scheduler);
    }
    cJSON_Delete(C->reply);
    free(C->body.bytes);
    free(C);
}

void connections_tend(server *S)
{
    double now = process_seconds();
    for (connection *C = S->connections, *next; C; C = next) {
        next = C->next;
        if (!peer_user(C->pipe, &(uint64_t){0})) {
            connection_lost(S, C->pipe);
        } else if (C->waiting && now - C->waiting_since > HEARTBEAT_SECONDS) {
            transport_reply(C->waiting, "{\"pending\":true}", NULL, 0);
            C->waiting = NULL;
        }
    }
}

/* Faulting in small pages would take longer than the transfer that fills them. */
static char *allocate(size_t bytes)
{
    const size_t huge_page = 2 << 20;
    if (bytes <= PROTO_CHUNK_BYTES) {
        return malloc(bytes + 1);
    }
    size_t rounded = (bytes + huge_page - 1) / huge_page * huge_page;
    char *block = aligned_alloc(huge_page, rounded);
    if (block) {
        madvise(block, rounded, MADV_HUGEPAGE);
    }
    return block;
}

/* A claimed size costs only address space until the bytes arrive. */
static bool reserve(const server *S, buffer *body, size_t bytes, proto_error *error)
{
    if (bytes > S->settings.memory / 2) {
        return proto_fail(error, PROTO_NO_MEMORY,
                          "a request of %zu bytes is above the limit of %zu, half of the memory",
                          bytes, S->settings.memory / 2);
    }
    if (!body->bytes || bytes > body->capacity) {
        free(body->bytes);
        *body = (buffer){allocate(bytes), .capacity = bytes};
    }
    body->length = 0;
    body->total = bytes;
    return body->bytes || proto_fail(error, PROTO_NO_MEMORY, "out of memory for %zu bytes", bytes);
}

/* Adds the frame's payload to the body, of which it may be the first piece. */
static bool take_payload(const server *S, connection *C, const proto_frame *frame, bool is_put,
                         proto_error *error)
{
    const int64_t largest = (int64_t)1 << 53;
    int64_t offset = 0;
    int64_t total = (int64_t)frame->payload_bytes;
    bool continues = C->uploading;
    C->uploading = false;
    if (((is_put || json_item(frame->header, "offset")) &&
         !json_integer(frame->header, "offset", 0, largest, &offset, error)) ||
        (is_put && !json_integer(frame->header, "total", 0, largest, &total, error)) ||
        (offset == 0 && !reserve(S, &C->body, total, error))) {
        return false;
    }
    if (offset != 0 && (!continues || !C->body.bytes || (size_t)offset != C->body.length)) {
        return proto_fail(error, PROTO_INVALID, "the offset does not continue an upload");
    }
    if (frame->payload_bytes > C->body.total - C->body.length) {
        return proto_fail(error, PROTO_INVALID, "the upload is longer than its total");
    }
    memcpy(C->body.bytes + C->body.length, frame->payload, frame->payload_bytes);
    C->body.length += frame->payload_bytes;
    C->uploading = is_put;
    return true;
}

static bool begin_request(server *S, connection *C, proto_op op, proto_frame *frame,
                          proto_error *error)
{
    request *R = calloc(1, sizeof *R);
    if (!R) {
        return proto_fail(error, PROTO_NO_MEMORY, "out of memory for the request");
    }
    *R = (request){S, C, frame->header, C->body, .arrived = C->waiting_since};
    frame->header = NULL;
    C->body = (buffer){0};
    C->request = R;
    ops_handle(R, op);
    return true;
}

/* Answers C->waiting now or later, unless it fails. */
static bool accept_message(server *S, connection *C, proto_frame *frame, proto_error *error)
{
    const char *word = json_text(frame->header, "op");
    int op = proto_find_word(PROTO_OPS, word);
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
    if (S->stopping) {
        return proto_fail(error, PROTO_STOPPING, "the daemon is shutting down");
    }
    cJSON_Delete(C->reply);
    C->reply = NULL;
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
    connection *C = find_or_add(S, nng_msg_get_pipe(message));
    if (!C || C->waiting) {
        proto_set_error(&error, C ? PROTO_INVALID : PROTO_NO_MEMORY, "%s",
                        C ? "a connection carries one message at a time" : "out of memory");
        exchange_refuse(E, &error);
        return;
    }
    C->waiting = E;
    C->waiting_since = process_seconds();
    proto_frame frame;
    if (!proto_frame_read(&frame, nng_msg_body(message), nng_msg_len(message),
                          PROTO_REQUEST_HEADER_MAX, &error) ||
        !accept_message(S, C, &frame, &error)) {
        C->waiting = NULL;
        exchange_refuse(E, &error);
    }
    cJSON_Delete(frame.header);
}
