#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { LARGEST_STRUCT = 4096 };

void tcg_set_error(tricg_error *error, tricg_code code, const char *format, ...)
{
    if (!error) {
        return;
    }
    va_list arguments;
    va_start(arguments, format);
    error->code = code;
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
}

tricg_code tcg_read_sized(void *ours, size_t our_size, const void *theirs, const char *what,
                          tricg_error *error)
{
    memset(ours, 0, our_size);
    if (!theirs) {
        return TRICG_OK;
    }
    size_t size = *(const size_t *)theirs;
    if (size <= sizeof size || size > LARGEST_STRUCT) {
        return tcg_fail(error, TRICG_INVALID, "%s: set `size` to the sizeof the struct", what);
    }
    for (size_t i = our_size; i < size; i++) {
        if (((const char *)theirs)[i]) {
            return tcg_fail(error, TRICG_INVALID, "%s uses a field of a newer libtricg", what);
        }
    }
    memcpy(ours, theirs, size < our_size ? size : our_size);
    return TRICG_OK;
}

void tcg_write_sized(void *theirs, const void *ours, size_t our_size)
{
    size_t size = *(const size_t *)theirs;
    if (size > sizeof size) {
        memcpy(theirs, ours, size < our_size ? size : our_size);
        *(size_t *)theirs = size;
    }
}
