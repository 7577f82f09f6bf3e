/* The REP end of nng's request/reply protocol, on one libuv stream. See docs/protocol.md.
 *
 * nng's own listener is not used, because clients can hang it: see docs/architecture.md. Nothing is
 * read while a reply is still being written, so a peer that does not read just holds itself up, and
 * a reply's payload needs no copy.
 */
#ifndef DAEMON_WIRE_H
#define DAEMON_WIRE_H

#include "base/ledger.h"
#include "proto/error.h"

#include <uv.h>

typedef enum wire_stage { WIRE_GREETING, WIRE_ENVELOPE, WIRE_FRAME, WIRE_ENDING } wire_stage_t;

struct wire;

/* After wire_close only `closed` is called, and then the wire may be freed. */
typedef struct wire_events {
    /* The frame is valid during the call; NULL comes with a refusal. */
    void (*received)(struct wire *wire, uint32_t id, const char *frame, size_t bytes,
                     const proto_error *refusal);
    bool (*reserve)(struct wire *wire, size_t bytes, proto_error *error); /* sets its `memory` */
    void (*broke)(struct wire *wire);
    void (*closed)(struct wire *wire);
} wire_events_t;

typedef struct wire {
    union {
        uv_handle_t handle;
        uv_stream_t stream;
        uv_pipe_t pipe;
        uv_tcp_t tcp;
    };
    const wire_events_t *events;
    size_t most_bytes; /* of a frame */
    double heard;      /* when bytes last came */
    bool held;         /* reading has stopped for a write */

    wire_stage_t stage;
    size_t wanted, got; /* bytes of this stage */
    unsigned char envelope[13];
    uint32_t id;
    char *frame; /* NULL while one is being skipped */
    charge_t memory;
    proto_error refusal; /* of that one */
} wire_t;

/* In any case wire_close must follow. */
bool wire_accept(wire_t *wire, const wire_events_t *events, ledger_t *ledger,
                 uv_stream_t *listening);
void wire_close(wire_t *wire);

/* The payload must stay as it is while wire_is_writing. */
void wire_reply(wire_t *wire, uint32_t id, const char *header, uv_buf_t payload);

static inline bool wire_is_writing(const wire_t *wire)
{
    return uv_stream_get_write_queue_size(&wire->stream) > 0;
}

/* Frees a frame that has not come in full, if there is one. Its end, if it comes, is refused. */
void wire_skip_frame(wire_t *wire, const proto_error *why);

#endif
