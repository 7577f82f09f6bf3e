/* A message: a fixed prefix, a JSON header, and a piece of the binary body. See docs/protocol.md.
 */
#ifndef PROTO_FRAME_H
#define PROTO_FRAME_H

#include "proto/json.h"

#if __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "Arrays travel as they lie in memory, which must be little-endian."
#endif

enum {
    PROTO_VERSION_NUMBER = 1,
    PROTO_PREFIX_BYTES = 16,
    PROTO_REQUEST_HEADER_MAX = 64 << 10,
    PROTO_REPLY_HEADER_MAX = 16 << 20,
    PROTO_PAYLOAD_MAX = 4 << 20,
    PROTO_CHUNK_BYTES = 1 << 20, /* the payload that we send: it stays in cache on its way */
    PROTO_REQUEST_MAX = 5 << 20, /* above the parts, so that a near miss gets an answer */
    PROTO_REPLY_MAX = PROTO_PREFIX_BYTES + PROTO_REPLY_HEADER_MAX + PROTO_PAYLOAD_MAX + 4,
    PROTO_COLUMNS_MAX = 64,
};

typedef struct proto_frame {
    cJSON *header;       /* the caller's to delete */
    const char *payload; /* inside the message, and not aligned */
    size_t payload_bytes;
} proto_frame;

bool proto_frame_read(proto_frame *frame, const void *message, size_t bytes, size_t header_max,
                      proto_error *error);

static inline size_t proto_frame_bytes(size_t header_bytes, size_t payload_bytes)
{
    return PROTO_PREFIX_BYTES + header_bytes + payload_bytes;
}

/* Writes the prefix and the header, and returns where the payload goes. */
char *proto_frame_write(void *message, const char *header, size_t header_bytes,
                        size_t payload_bytes);

/* Each array of a body is padded to a multiple of eight bytes. */
static inline size_t proto_padded(size_t bytes)
{
    return (bytes + 7) / 8 * 8;
}

#endif
