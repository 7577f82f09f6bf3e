#include "net/wire.h"

#include "base/process.h"
#include "proto/frame.h"
#include "server.h"

#include <endian.h>

enum {
    GREETING_BYTES = 8,
    UNCHARGED_BYTES = 4096, /* of a frame, so that `ping` and `unload` work at the memory limit */
};

static const char REQ_GREETING[GREETING_BYTES] = {0, 'S', 'P', 0, 0, 0x30, 0, 0};
static const char REP_GREETING[GREETING_BYTES] = {0, 'S', 'P', 0, 0, 0x31, 0, 0};

typedef struct outgoing {
    uv_write_t request;
    char bytes[];
} outgoing;

/* An envelope is the byte 1, though not over tcp, then a length and an id. */
static size_t type_bytes(const wire *W)
{
    return W->handle.type != UV_TCP;
}

static void expect(wire *W, wire_stage stage, size_t bytes)
{
    W->stage = stage;
    W->wanted = bytes;
    W->got = 0;
}

static void drop_frame(wire *W)
{
    free(W->frame);
    W->frame = NULL;
    charge_set(&W->memory, 0);
}

void wire_skip_frame(wire *W, const proto_error *why)
{
    if (W->frame) {
        drop_frame(W);
        W->refusal = *why;
    }
}

static void end_frame(wire *W)
{
    size_t bytes = W->wanted;
    expect(W, WIRE_ENVELOPE, type_bytes(W) + 12);
    charge_set(&W->memory, 0); /* the payload is charged again as it joins the body */
    wire_received(W, W->id, W->frame, bytes, W->frame ? NULL : &W->refusal);
    drop_frame(W);
}

/* False if the peer does not speak the protocol. */
static bool open_envelope(wire *W)
{
    uint64_t length;
    const unsigned char *fields = W->envelope + type_bytes(W);
    memcpy(&length, fields, sizeof length);
    memcpy(&W->id, fields + sizeof length, sizeof W->id);
    length = be64toh(length);
    if ((type_bytes(W) && W->envelope[0] != 1) || length < sizeof W->id || fields[8] < 0x80) {
        return false;
    }
    length -= sizeof W->id;
    if (length > W->most_bytes) {
        proto_set_error(&W->refusal, PROTO_LIMIT, "this message is limited to %zu bytes, not %lu",
                        W->most_bytes, (unsigned long)length);
        W->stage = WIRE_ENDING;
        uv_read_stop(&W->stream);
        wire_received(W, W->id, NULL, 0, &W->refusal);
        return true;
    }
    expect(W, WIRE_FRAME, length);
    W->frame = malloc(length + 1);
    if (!W->frame) {
        proto_set_error(&W->refusal, PROTO_NO_MEMORY, "out of memory for a message");
    }
    return true;
}

static bool advance(wire *W)
{
    proto_error error;
    if (W->frame && W->got > UNCHARGED_BYTES &&
        !memory_reserve(W->server, &W->memory, W->got, "the message", &error)) {
        wire_skip_frame(W, &error);
    }
    if (W->stage == WIRE_GREETING && W->got == W->wanted) {
        expect(W, WIRE_ENVELOPE, type_bytes(W) + 12);
        return memcmp(W->envelope, REQ_GREETING, GREETING_BYTES) == 0;
    }
    if (W->stage == WIRE_ENVELOPE && W->got == W->wanted && !open_envelope(W)) {
        return false;
    }
    if (W->stage == WIRE_FRAME && W->got == W->wanted) {
        end_frame(W);
    }
    return true;
}

static void offer_room(uv_handle_t *handle, size_t suggested, uv_buf_t *room)
{
    (void)suggested;
    static char sink[64 << 10];
    wire *W = OWNER_OF(handle, wire, handle);
    size_t left = W->wanted - W->got;
    *room = W->stage != WIRE_FRAME ? (uv_buf_t){(char *)W->envelope + W->got, left}
            : W->frame             ? (uv_buf_t){W->frame + W->got, left}
                                   : (uv_buf_t){sink, left < sizeof sink ? left : sizeof sink};
}

static void take_bytes(uv_stream_t *from, ssize_t bytes, const uv_buf_t *room)
{
    (void)room;
    wire *W = OWNER_OF(from, wire, stream);
    if (bytes > 0) {
        W->got += bytes;
        W->heard = process_seconds();
    }
    if (bytes < 0 || !advance(W)) {
        wire_broke(W);
    }
}

static void written(uv_write_t *writing, int status)
{
    wire *W = OWNER_OF(writing->handle, wire, stream);
    free(writing);
    if (uv_is_closing(&W->handle)) {
        return;
    }
    if (status != 0 || (W->stage == WIRE_ENDING && !wire_is_writing(W))) {
        wire_broke(W);
    } else if (W->held && !wire_is_writing(W)) {
        W->held = false;
        uv_read_start(&W->stream, offer_room, take_bytes);
    }
}

/* Takes over `start`, which may be NULL. A failure ends the stream, which a read then reports. */
static void send_bytes(wire *W, outgoing *start, size_t start_bytes, uv_buf_t rest)
{
    uv_buf_t parts[] = {{start ? start->bytes : NULL, start_bytes}, rest};
    uv_os_fd_t socket;
    if (!start || uv_write(&start->request, &W->stream, parts, rest.len ? 2 : 1, written) != 0) {
        free(start);
        if (uv_fileno(&W->handle, &socket) == 0) {
            shutdown(socket, SHUT_RDWR);
        }
    } else if (wire_is_writing(W)) {
        W->held = true;
        uv_read_stop(&W->stream);
    }
}

void wire_reply(wire *W, uint32_t id, const char *header, char *payload, size_t payload_bytes)
{
    size_t header_bytes = strlen(header);
    size_t start_bytes = type_bytes(W) + 12 + proto_frame_bytes(header_bytes, 0);
    outgoing *start = malloc(sizeof *start + start_bytes);
    if (start) {
        uint64_t length = htobe64(sizeof id + proto_frame_bytes(header_bytes, payload_bytes));
        start->bytes[0] = 1;
        char *next = mempcpy(start->bytes + type_bytes(W), &length, sizeof length);
        proto_frame_write(mempcpy(next, &id, sizeof id), header, header_bytes, payload_bytes);
    }
    send_bytes(W, start, start_bytes, (uv_buf_t){payload, payload_bytes});
}

bool wire_accept(wire *W, server *owner, uv_stream_t *listening)
{
    *W = (wire){
        .server = owner,
        .most_bytes = PROTO_REQUEST_MAX,
        .heard = process_seconds(),
        .memory = charge_on(&owner->ledger, USE_UPLOADS),
    };
    expect(W, WIRE_GREETING, GREETING_BYTES);
    if (listening->type == UV_TCP) {
        uv_tcp_init(listening->loop, &W->tcp);
        uv_tcp_nodelay(&W->tcp, true);
        uv_tcp_keepalive(&W->tcp, true, 60);
    } else {
        uv_pipe_init(listening->loop, &W->pipe, false);
    }
    if (uv_accept(listening, &W->stream) != 0 ||
        uv_read_start(&W->stream, offer_room, take_bytes) != 0) {
        return false;
    }
    outgoing *greeting = malloc(sizeof *greeting + GREETING_BYTES);
    if (greeting) {
        memcpy(greeting->bytes, REP_GREETING, GREETING_BYTES);
    }
    send_bytes(W, greeting, GREETING_BYTES, (uv_buf_t){0});
    return true;
}

static void closed(uv_handle_t *handle)
{
    wire *W = OWNER_OF(handle, wire, handle);
    drop_frame(W);
    wire_closed(W);
}

void wire_close(wire *W)
{
    uv_close(&W->handle, closed);
}
