/* Why a call failed. A function that takes a failure returns false after filling it in. */
#ifndef CTL_FAILURE_H
#define CTL_FAILURE_H

#include <stdbool.h>

typedef struct failure {
    char message[1024]; /* may quote the user's text: escape it before it reaches a terminal */
} failure;

/* Returns false. */
bool failure_set(failure *why, const char *format, ...) __attribute__((format(printf, 2, 3)));

#endif
