/* The body of a request, and then of its reply. It is charged as its bytes arrive, so a size that
 * is only claimed costs only address space. */
#ifndef DAEMON_BUFFER_H
#define DAEMON_BUFFER_H

#include "base/ledger.h"

typedef struct buffer {
    char *bytes;
    size_t length, total, capacity; /* so far, as announced, and allocated */
    charge_t memory;
} buffer_t;

/* Starts a body of `total` bytes. */
bool buffer_begin(buffer_t *body, ledger_t *ledger, size_t total, proto_error *error);

/* What is resident once it has that length. The charge is the caller's to raise. */
size_t buffer_resident(const buffer_t *body, size_t length);

/* Gives a whole body another length, keeping its bytes. */
bool buffer_resize(buffer_t *body, size_t bytes, proto_error *error);

void buffer_free(buffer_t *body);

#endif
