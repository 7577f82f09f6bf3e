/* The secret that admits a client over tcp: the first line of a file. */
#ifndef PROTO_TOKEN_H
#define PROTO_TOKEN_H

#include "proto/error.h"

enum { PROTO_TOKEN_MIN = 16, PROTO_TOKEN_MAX = 256 };

typedef struct proto_token {
    char text[PROTO_TOKEN_MAX + 1]; /* padded with zeros; empty if there is none */
} proto_token;

/* Failure changes nothing. */
bool proto_token_read(proto_token *token, const char *path, proto_error *error);

/* Its time does not depend on the secret. `offered` may be NULL. */
bool proto_token_matches(const proto_token *token, const char *offered);

#endif
