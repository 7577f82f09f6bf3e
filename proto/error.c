#include "proto/error.h"

#include "proto/printable.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static const char *const NAMES[PROTO_CODE_COUNT] = {
    [PROTO_OK] = "ok",
    [PROTO_INVALID] = "invalid",
    [PROTO_NOT_FOUND] = "not_found",
    [PROTO_EXISTS] = "exists",
    [PROTO_NO_MEMORY] = "no_memory",
    [PROTO_BUSY] = "busy",
    [PROTO_STOPPING] = "stopping",
    [PROTO_VERSION] = "version",
    [PROTO_INTERNAL] = "internal",
    [PROTO_DENIED] = "denied",
    [PROTO_LIMIT] = "limit",
    [PROTO_STORAGE] = "storage",
    [PROTO_CONFLICT] = "conflict",
    [PROTO_CANCELLED] = "cancelled",
};

const char *proto_code_name(proto_code code)
{
    return NAMES[code];
}

proto_code proto_code_named(const char *name)
{
    for (int code = PROTO_INVALID; name && code < PROTO_CODE_COUNT; code++) {
        if (strcmp(name, NAMES[code]) == 0) {
            return code;
        }
    }
    return PROTO_INTERNAL;
}

void proto_set_error(proto_error *error, proto_code code, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    proto_make_printable(error->message);
    error->code = code;
}
