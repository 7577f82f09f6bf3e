/* Which load or update last gave each of A, M and N. A client that has updated a block sends its
 * stamp with each solve, and so learns if another has overwritten it. */
#ifndef PROTO_STAMP_H
#define PROTO_STAMP_H

#include "proto/json.h"
#include "proto/operation.h"

enum { PROTO_STAMP_DIGITS = 16, PROTO_STAMPED = PROTO_N + 1 };

typedef struct proto_stamps {
    char of[PROTO_STAMPED][PROTO_STAMP_DIGITS + 1]; /* empty where there is none */
} proto_stamps;

/* To and from a header's "written". Reading changes only the blocks that it names. */
bool proto_stamps_write(const proto_stamps *stamps, cJSON *header);
bool proto_stamps_read(proto_stamps *stamps, const cJSON *header, proto_error *error);

#endif
