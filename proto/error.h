/* The ways in which a request can fail, as opposed to a solve that does not converge. */
#ifndef PROTO_ERROR_H
#define PROTO_ERROR_H

#include <stdbool.h>

typedef enum proto_code {
    PROTO_OK,
    PROTO_INVALID,
    PROTO_NOT_FOUND,
    PROTO_EXISTS,
    PROTO_NO_MEMORY,
    PROTO_BUSY,
    PROTO_STOPPING,
    PROTO_VERSION,
    PROTO_INTERNAL,
    PROTO_DENIED,
    PROTO_LIMIT,
    PROTO_STORAGE,
    PROTO_CONFLICT,
    PROTO_CANCELLED,
    PROTO_CODE_COUNT,
} proto_code;

typedef struct proto_error {
    proto_code code;
    char message[508];
} proto_error;

const char *proto_code_name(proto_code code);

/* A name from a newer daemon reads as PROTO_INTERNAL. */
proto_code proto_code_named(const char *name);

/* The message comes out as one line of valid UTF-8, whatever went into it. */
__attribute__((format(printf, 3, 4))) void proto_set_error(proto_error *error, proto_code code,
                                                           const char *format, ...);

/* Fills *error and evaluates to false. */
#define proto_fail(error, ...) (proto_set_error(error, __VA_ARGS__), false)

#endif
