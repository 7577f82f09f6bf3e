#include "net/wire.h"

#include "base/counted.h"
#include "base/log.h"
#include "base/process.h"
#include "proto/frame.h"

#include <endian.h>
#include <string.h>

enum {
    GREETING_BYTES = 8,
    MOST_HOPS = 16,
    UNCHARGED_BYTES = 4096, /* of a frame, so that `ping` and `unload` work at the memory limit */
};

static const char REQ_GREETING[GREETING_BYTES] = {0, 'S', 'P', 0, 0, 0x30, 0, 0};
static const char REP_GREETING[GREETING_BYTES] = {0, 'S', 'P', 0, 0, 0x31, 0, 0};

typedef struct outgoing {
    uv_write_t request;
    char bytes[];
} outgoing_t;

/* An envelope is the byte 1, though not over tcp, then a length and an id. */
static size_t type_bytes(const wire_t *wire)
{
    return wire->handle.type != UV_TCP;
}

static void expect(wire_t *wire, wire_stage_t stage, size_t bytes)
{
    wire->stage = stage;
    wire->wanted = bytes;
    wire->got = 0;
}

static void drop_frame(wire_t *wire)
{
    free(wire->frame);
    wire->frame = NULL;
    charge_set(&wire->memory, 0);
}

void wire_skip_frame(wire_t *wire, const proto_error *why)
{
    if (wire->frame) {
        drop_frame(wire);
        wire->refusal = *why;
    }
}

static void send_frame(wire_t *wire, uint32_t id, uv_buf_t route, const char *header,
                       uv_buf_t payload);

/* The first id of a relayed message is a hop's, and the others lead its frame. A relay puts all its
 * clients on one connection, where each would get the others' replies, so it is turned away. */
static bool refuse_relayed(wire_t *wire, size_t bytes)
{
    static const char REFUSAL[] =
        "{\"error\":{\"code\":\"invalid\",\"message\":\"the request came through an nng device; "
        "connect to the daemon itself, or through a tunnel that keeps connections apart\"}}";
    for (size_t end = 4; wire->frame && end <= bytes && end <= MOST_HOPS * sizeof wire->id;
         end += 4) {
        if (wire->frame[end - 4] & 0x80) {
            log_warning("refused a request that came through an nng device");
            send_frame(wire, wire->id, (uv_buf_t){wire->frame, end}, REFUSAL, (uv_buf_t){0});
            return true;
        }
    }
    return false;
}

/* False if the peer does not speak the protocol. */
static bool end_frame(wire_t *wire)
{
    size_t bytes = wire->wanted;
    bool relayed = !(be32toh(wire->id) >> 31);
    expect(wire, WIRE_ENVELOPE, type_bytes(wire) + 12);
    charge_set(&wire->memory, 0); /* the payload is charged again as it joins the body */
    if (!relayed) {
        wire->events->received(wire, wire->id, wire->frame, bytes,
                               wire->frame ? NULL : &wire->refusal);
    }
    bool understood = !relayed || refuse_relayed(wire, bytes);
    drop_frame(wire);
    return understood;
}

/* False if the peer does not speak the protocol. */
static bool open_envelope(wire_t *wire)
{
    uint64_t length;
    const unsigned char *fields = wire->envelope + type_bytes(wire);
    memcpy(&length, fields, sizeof length);
    memcpy(&wire->id, fields + sizeof length, sizeof wire->id);
    length = be64toh(length);
    if ((type_bytes(wire) && wire->envelope[0] != 1) || length < sizeof wire->id) {
        return false;
    }
    length -= sizeof wire->id;
    if (length > wire->most_bytes) {
        proto_set_error(&wire->refusal, PROTO_LIMIT,
                        "this message is limited to %zu bytes, not %lu", wire->most_bytes,
                        (unsigned long)length);
        wire->stage = WIRE_ENDING;
        uv_read_stop(&wire->stream);
        wire->events->received(wire, wire->id, NULL, 0, &wire->refusal);
        return true;
    }
    expect(wire, WIRE_FRAME, length);
    wire->frame = malloc(length + 1);
    if (!wire->frame) {
        proto_set_error(&wire->refusal, PROTO_NO_MEMORY, "out of memory for a message");
    }
    return true;
}

static bool advance(wire_t *wire)
{
    proto_error error;
    if (wire->frame && wire->wanted > UNCHARGED_BYTES && wire->got > wire->memory.bytes &&
        !wire->events->reserve(wire, wire->got, &error)) {
        wire_skip_frame(wire, &error);
    }
    if (wire->stage == WIRE_GREETING && wire->got == wire->wanted) {
        expect(wire, WIRE_ENVELOPE, type_bytes(wire) + 12);
        return memcmp(wire->envelope, REQ_GREETING, GREETING_BYTES) == 0;
    }
    if (wire->stage == WIRE_ENVELOPE && wire->got == wire->wanted && !open_envelope(wire)) {
        return false;
    }
    return wire->stage != WIRE_FRAME || wire->got < wire->wanted || end_frame(wire);
}

static void give_buffer(uv_handle_t *handle, size_t suggested, uv_buf_t *room)
{
    (void)suggested;
    static char sink[64 << 10];
    wire_t *wire = OWNER_OF(handle, wire_t, handle);
    size_t left = wire->wanted - wire->got;
    *room = wire->stage != WIRE_FRAME ? (uv_buf_t){(char *)wire->envelope + wire->got, left}
            : wire->frame             ? (uv_buf_t){wire->frame + wire->got, left}
                                      : (uv_buf_t){sink, left < sizeof sink ? left : sizeof sink};
}

static void take_bytes(uv_stream_t *from, ssize_t bytes, const uv_buf_t *room)
{
    (void)room;
    wire_t *wire = OWNER_OF(from, wire_t, stream);
    if (bytes > 0) {
        wire->got += bytes;
        wire->heard = process_seconds();
    }
    if (bytes < 0 || !advance(wire)) {
        wire->events->broke(wire);
    }
}

static void written(uv_write_t *writing, int status)
{
    wire_t *wire = OWNER_OF(writing->handle, wire_t, stream);
    free(writing);
    if (uv_is_closing(&wire->handle)) {
        return;
    }
    if (status != 0 || (wire->stage == WIRE_ENDING && !wire_is_writing(wire))) {
        wire->events->broke(wire);
    } else if (wire->held && !wire_is_writing(wire)) {
        wire->held = false;
        uv_read_start(&wire->stream, give_buffer, take_bytes);
    }
}

/* Takes over `start`, which may be NULL. A failure ends the stream, which a read then reports. */
static void send_bytes(wire_t *wire, outgoing_t *start, size_t start_bytes, uv_buf_t rest)
{
    uv_buf_t parts[] = {{start ? start->bytes : NULL, start_bytes}, rest};
    uv_os_fd_t socket;
    if (!start || uv_write(&start->request, &wire->stream, parts, rest.len ? 2 : 1, written) != 0) {
        free(start);
        if (uv_fileno(&wire->handle, &socket) == 0) {
            shutdown(socket, SHUT_RDWR);
        }
    } else if (wire_is_writing(wire)) {
        wire->held = true;
        uv_read_stop(&wire->stream);
    }
}

static void send_frame(wire_t *wire, uint32_t id, uv_buf_t route, const char *header,
                       uv_buf_t payload)
{
    size_t header_bytes = strlen(header);
    size_t start_bytes = type_bytes(wire) + 12 + route.len + proto_frame_bytes(header_bytes, 0);
    outgoing_t *start = malloc(sizeof *start + start_bytes);
    if (start) {
        uint64_t length =
            htobe64(sizeof id + route.len + proto_frame_bytes(header_bytes, payload.len));
        start->bytes[0] = 1;
        char *next = mempcpy(start->bytes + type_bytes(wire), &length, sizeof length);
        next = mempcpy(next, &id, sizeof id);
        next = route.len ? mempcpy(next, route.base, route.len) : next;
        proto_frame_write(next, header, header_bytes, payload.len);
    }
    send_bytes(wire, start, start_bytes, payload);
}

void wire_reply(wire_t *wire, uint32_t id, const char *header, uv_buf_t payload)
{
    send_frame(wire, id, (uv_buf_t){0}, header, payload);
}

bool wire_accept(wire_t *wire, const wire_events_t *events, ledger_t *ledger,
                 uv_stream_t *listening)
{
    *wire = (wire_t){
        .events = events,
        .most_bytes = PROTO_REQUEST_MAX,
        .heard = process_seconds(),
        .memory = charge_on(ledger, USE_UPLOADS),
    };
    expect(wire, WIRE_GREETING, GREETING_BYTES);
    if (listening->type == UV_TCP) {
        uv_tcp_init(listening->loop, &wire->tcp);
        uv_tcp_nodelay(&wire->tcp, true);
        uv_tcp_keepalive(&wire->tcp, true, 60);
    } else {
        uv_pipe_init(listening->loop, &wire->pipe, false);
    }
    if (uv_accept(listening, &wire->stream) != 0 ||
        uv_read_start(&wire->stream, give_buffer, take_bytes) != 0) {
        return false;
    }
    outgoing_t *greeting = malloc(sizeof *greeting + GREETING_BYTES);
    if (greeting) {
        memcpy(greeting->bytes, REP_GREETING, GREETING_BYTES);
    }
    send_bytes(wire, greeting, GREETING_BYTES, (uv_buf_t){0});
    return true;
}

static void closed(uv_handle_t *handle)
{
    wire_t *wire = OWNER_OF(handle, wire_t, handle);
    drop_frame(wire);
    wire->events->closed(wire);
}

void wire_close(wire_t *wire)
{
    uv_close(&wire->handle, closed);
}
