/* The matrices of a request, as views of its body. */
#ifndef DAEMON_MATRICES_H
#define DAEMON_MATRICES_H

#include "net/connection.h"

#include <tricg.h>

typedef struct matrices {
    tricg_matrix view[PROTO_BLOCK_COUNT];
} matrices;

/* Checks that the body is as long as the header says; libtricg checks the rest. */
bool matrices_read(matrices *given, const request *R, proto_error *error);

/* NULL if the request has none. */
static inline const tricg_matrix *matrices_block(const matrices *given, int block)
{
    return given->view[block].size ? &given->view[block] : NULL;
}

#endif
