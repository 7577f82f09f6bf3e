/* The body of a request, and then of its reply. It is charged as its bytes arrive, so a size that
 * is only claimed costs only address space. */
#ifndef DAEMON_BUFFER_H
#define DAEMON_BUFFER_H

#include "memory/pressure.h"

typedef struct buffer {
    char *bytes;
    size_t length, total, capacity; /* so far, as announced, and allocated */
    charge memory;
} buffer;

/* On the loop: starts a body of `total` bytes, and adds to it. */
bool buffer_begin(struct server *owner, buffer *body, size_t total, proto_error *error);
bool buffer_append(struct server *owner, buffer *body, const char *piece, size_t bytes,
                   proto_error *error);

/* Gives a whole body another length, keeping its bytes. The charge is the caller's to raise. */
bool buffer_resize(buffer *body, size_t bytes, proto_error *error);

void buffer_free(buffer *body);

#endif
