/* A request's header, decoded. See docs/protocol.md. */
#ifndef DAEMON_ARGUMENTS_H
#define DAEMON_ARGUMENTS_H

#include "net/buffer.h"
#include "proto/option.h"
#include "proto/stamp.h"

#include <tricg.h>

typedef struct arguments {
    char name[PROTO_NAME_MAX + 1]; /* empty for the connection's private system */
    proto_options options;
    proto_error fault; /* of the fields below, which matters only if the system is there */

    tricg_matrix
        matrices[PROTO_BLOCK_COUNT]; /* views of the body; libtricg checks their contents */

    int64_t m, n; /* n is negative if m is the length of whole vectors */
    int64_t columns;
    bool guess, apart, trace, vectors;
    bool whole_f, whole_z; /* the user gave them so, and not as b and c, or x and y */
    proto_stamps written;
} arguments_t;

bool arguments_decode(arguments_t *arguments, proto_op op, const cJSON *header,
                      const buffer_t *body, proto_error *error);

/* NULL if the request has none. */
static inline const tricg_matrix *arguments_matrix(const arguments_t *arguments, int block)
{
    return arguments->matrices[block].size ? &arguments->matrices[block] : NULL;
}

/* Whether the request gives A, M or N, by itself or as part of K. */
bool arguments_give(const arguments_t *arguments, int block);

#endif
