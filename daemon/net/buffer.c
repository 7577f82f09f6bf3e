#include "net/buffer.h"

#include "proto/frame.h"
#include "server.h"

#include <sys/mman.h>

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

bool buffer_begin(server *owner, buffer *body, size_t total, proto_error *error)
{
    if (!body->bytes || total > body->capacity) {
        buffer_free(body);
        body->memory = charge_on(&owner->ledger, USE_UPLOADS);
    }
    if (!memory_would_fit(owner, &body->memory, total, "the request", error)) {
        return false;
    }
    if (!body->bytes) {
        body->bytes = allocate(total);
        body->capacity = total;
    }
    body->length = 0;
    body->total = total;
    return body->bytes || proto_fail(error, PROTO_NO_MEMORY, "out of memory for %zu bytes", total);
}

bool buffer_append(server *owner, buffer *body, const char *piece, size_t bytes, proto_error *error)
{
    if (bytes > body->total - body->length) {
        return proto_fail(error, PROTO_INVALID, "the upload is longer than its total");
    }
    size_t length = body->length + bytes;
    if (length > body->memory.bytes &&
        !memory_reserve(owner, &body->memory, length, "the request", error)) {
        return false;
    }
    memcpy(body->bytes + body->length, piece, bytes);
    body->length = length;
    return true;
}

bool buffer_resize(buffer *body, size_t bytes, proto_error *error)
{
    char *longer = bytes > body->capacity ? realloc(body->bytes, bytes) : body->bytes;
    if (!longer) {
        return proto_fail(error, PROTO_NO_MEMORY, "out of memory for %zu bytes", bytes);
    }
    body->bytes = longer;
    body->capacity = bytes > body->capacity ? bytes : body->capacity;
    body->length = body->total = bytes;
    return true;
}

void buffer_free(buffer *body)
{
    free(body->bytes);
    charge_set(&body->memory, 0);
    *body = (buffer){0};
}
