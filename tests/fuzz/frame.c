/* A message, as far as the daemon takes it before factoring. An input that does not start like a
 * frame is a header, a line feed and a payload, so that changes need not keep the lengths right. */
#include "proto/frame.h"
#include "fuzz.h"
#include "net/arguments.h"

#include <string.h>

static void import(proto_op op, const proto_frame *frame, proto_error *error)
{
    arguments_t given;
    buffer_t body = {malloc(frame->payload_bytes + 1), .length = frame->payload_bytes};
    memcpy(body.bytes, frame->payload, frame->payload_bytes);
    if (arguments_decode(&given, op, frame->header, &body, error) && !given.fault.code) {
        tricg_system_options options = {sizeof options, .memory_limit = 1 << 20};
        tricg_system *system;
        tricg_system_create(&system, arguments_matrix(&given, PROTO_A),
                            arguments_matrix(&given, PROTO_M), arguments_matrix(&given, PROTO_N),
                            &options, NULL);
        tricg_system_free(system);
    }
    require(!strpbrk(given.fault.message, "\r\n\033"));
    free(body.bytes);
}

static void decode(const void *message, size_t size)
{
    proto_frame frame;
    proto_error error = {0};
    if (proto_frame_read(&frame, message, size, PROTO_REQUEST_HEADER_MAX, &error)) {
        int op = proto_find_word(PROTO_OPS, json_text(frame.header, "op"));
        if (op >= 0) {
            import(op, &frame, &error);
        }
    }
    require(!strpbrk(error.message, "\r\n\033"));
    cJSON_Delete(frame.header);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const uint8_t *end = size > 0 && data[0] == '{' ? memchr(data, '\n', size) : NULL;
    if (!end) {
        decode(data, size);
        return 0;
    }
    size_t header_bytes = end - data;
    size_t payload_bytes = size - header_bytes - 1;
    char *message = malloc(proto_frame_bytes(header_bytes, payload_bytes));
    memcpy(proto_frame_write(message, (const char *)data, header_bytes, payload_bytes), end + 1,
           payload_bytes);
    decode(message, proto_frame_bytes(header_bytes, payload_bytes));
    free(message);
    return 0;
}
