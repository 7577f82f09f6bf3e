#include "tape.h"

#include <stdlib.h>
#include <string.h>

bool tape_write(void *context, const void *bytes, size_t count)
{
    tape *T = context;
    char *longer = realloc(T->bytes, T->length + count);
    if (longer) {
        memcpy(longer + T->length, bytes, count);
        T->bytes = longer;
        T->length += count;
    }
    return longer != NULL;
}

bool tape_read(void *context, void *bytes, size_t count)
{
    tape *T = context;
    if (count > T->length - T->read) {
        return false;
    }
    memcpy(bytes, T->bytes + T->read, count);
    T->read += count;
    return true;
}
