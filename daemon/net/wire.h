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

typedef enum wire_stage { WIRE_GREETING, WIRE_ENVELOPE, WIRE_FRAME, WIRE_ENDING } wire_stage;

typedef struct wire {
    union {
        uv_handle_t handle;
        uv_stream_t stream;
        uv_pipe_t pipe;
        uv_tcp_t tcp;
    };
    struct server *server;
    size_t most_bytes; /* of a frame */
    double heard;      /* when bytes last came */
    bool held;         /* reading has stopped for a write */

    wire_stage stage;
    size_t wanted, got; /* bytes of this stage */
    unsigned char envelope[13];
    uint32_t id;
    char *frame; /* NULL while one is being skipped */
    charge memory;
    proto_error refusal; /* of that one */
} wire;

/* The wire's owner defines these. A frame is valid during the call; NULL comes with a refusal.
 * After wire_close only wire_closed is called, and then the wire may be freed. */
void wire_received(wire *W, uint32_t id, const char *bytes, size_t length,
                   const proto_error *refusal);
void wire_broke(wire *W);
void wire_closed(wire *W);

/* In any case wire_close must follow. */
bool wire_accept(wire *W, struct server *owner, uv_stream_t *listening);
void wire_close(wire *W);

/* The payload must stay as it is while wire_is_writing. */
void wire_reply(wire *W, uint32_t id, const char *header, char *payload, size_t payload_bytes);

static inline bool wire_is_writing(const wire *W)
{
    return uv_stream_get_write_queue_size(&W->stream) > 0;
}

/* Frees a frame that has not come in full, if there is one. Its end, if it comes, is refused. */
void wire_skip_frame(wire *W, const proto_error *why);

#endif
