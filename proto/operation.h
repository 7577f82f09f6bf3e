/* The operations, and the other words of the protocol. */
#ifndef PROTO_OPERATION_H
#define PROTO_OPERATION_H

#include <stdbool.h>

typedef enum proto_op {
    PROTO_PING,
    PROTO_LIST,
    PROTO_INFO,
    PROTO_LOAD,
    PROTO_SOLVE,
    PROTO_SVD,
    PROTO_UNLOAD,
    PROTO_SHUTDOWN,
    PROTO_PUT,
    PROTO_WAIT,
    PROTO_GET,
    PROTO_STATS,
    PROTO_UPDATE,
    PROTO_CANCEL,
    PROTO_OP_COUNT,
} proto_op;

static inline bool proto_op_has_system(proto_op op)
{
    return op != PROTO_PING && op != PROTO_LIST && op != PROTO_STATS && op != PROTO_SHUTDOWN;
}

enum { PROTO_STATUS_COUNT = 6 };

/* The matrices of a load, in the order of its body. */
enum { PROTO_A, PROTO_M, PROTO_N, PROTO_K, PROTO_W, PROTO_BLOCK_COUNT };

extern const char *const PROTO_BLOCKS[];

/* NULL-terminated. Layouts and statuses are in the order of the public enums of both libraries. */
extern const char *const PROTO_OPS[];
extern const char *const PROTO_LAYOUTS[];
extern const char *const PROTO_STATUSES[];
extern const char *const PROTO_INVERSES[]; /* in the order of tricg_inverse */

/* The place of a word in such a list; -1 if it is not there, or NULL. */
int proto_find_word(const char *const *words, const char *word);

#endif
