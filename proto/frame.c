#include "proto/frame.h"

#include <string.h>

typedef struct prefix {
    char magic[4];
    uint32_t version, header_bytes, payload_bytes;
} prefix;

_Static_assert(sizeof(prefix) == PROTO_PREFIX_BYTES, "the prefix has no padding");

static const prefix OURS = {{'T', 'R', 'C', 'G'}, PROTO_VERSION_NUMBER, 0, 0};

bool proto_frame_read(proto_frame *frame, const void *message, size_t bytes, size_t header_max,
                      proto_error *error)
{
    *frame = (proto_frame){0};
    prefix theirs;
    if (bytes < sizeof theirs || memcmp(message, OURS.magic, sizeof OURS.magic) != 0) {
        return proto_fail(error, PROTO_INVALID, "the message does not start with tricg's prefix");
    }
    memcpy(&theirs, message, sizeof theirs);
    if (theirs.version != OURS.version) {
        return proto_fail(error, PROTO_VERSION, "the message is of protocol version %u, not %u",
                          theirs.version, OURS.version);
    }
    if (proto_frame_bytes(theirs.header_bytes, theirs.payload_bytes) != bytes) {
        return proto_fail(error, PROTO_INVALID,
                          "the prefix claims %u + %u bytes, but %zu follow it", theirs.header_bytes,
                          theirs.payload_bytes, bytes - sizeof theirs);
    }
    if (theirs.header_bytes > header_max || theirs.payload_bytes > PROTO_PAYLOAD_MAX) {
        return proto_fail(error, PROTO_INVALID,
                          "a header is limited to %zu bytes and a payload to %d", header_max,
                          PROTO_PAYLOAD_MAX);
    }
    const char *text = (const char *)message + sizeof theirs;
    *frame = (proto_frame){json_parse_object(text, theirs.header_bytes), text + theirs.header_bytes,
                           theirs.payload_bytes};
    return frame->header || proto_fail(error, PROTO_INVALID, "the header is not a JSON object");
}

char *proto_frame_write(void *message, const char *header, size_t header_bytes,
                        size_t payload_bytes)
{
    prefix ours = OURS;
    ours.header_bytes = (uint32_t)header_bytes;
    ours.payload_bytes = (uint32_t)payload_bytes;
    char *next = mempcpy(message, &ours, sizeof ours);
    return mempcpy(next, header, header_bytes);
}
