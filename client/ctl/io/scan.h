/* The words and numbers of one line. Each call moves *cursor past what it took. */
#ifndef CTL_SCAN_H
#define CTL_SCAN_H

#include "source.h"

#include <stddef.h>
#include <stdint.h>

typedef struct word {
    const char *text; /* not terminated */
    size_t length;    /* 0 at the end of the line */
} word;

word scan_word(const char **cursor);
bool word_is(word found, const char *name); /* in any letter case */
int word_shown(word found);                 /* how much of it a message quotes with "%.*s" */

/* These report to `input`. `what` names the number in the message. */
bool scan_integer(source *input, const char **cursor, const char *what, int64_t least, int64_t most,
                  int64_t *value);
bool scan_real(source *input, const char **cursor, double *value); /* finite, correctly rounded */
bool scan_end(source *input, const char **cursor);

#endif
