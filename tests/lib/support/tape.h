/* Images in memory. A tape starts zeroed, and its bytes are released with free(). */
#ifndef TEST_TAPE_H
#define TEST_TAPE_H

#include <stdbool.h>
#include <stddef.h>

typedef struct tape {
    char *bytes;
    size_t length, read;
} tape;

bool tape_write(void *context, const void *bytes, size_t count);
bool tape_read(void *context, void *bytes, size_t count);

#endif
