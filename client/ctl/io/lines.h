/* All the lines of a file, for the formats in which a later line explains an earlier one. */
#ifndef CTL_LINES_H
#define CTL_LINES_H

#include "source.h"

typedef struct text_line {
    char *text; /* not blank, and without its indentation */
    long long number;
    long long gap_before; /* for the reader: a line above that it has dropped, or zero */
    bool indented;
    unsigned char tabs; /* that it starts with, modulo 256 */
} text_line;

typedef struct lines {
    text_line *line;
    size_t count;
} lines;

/* Free them whether or not this succeeds. */
bool lines_read(source *input, lines *all);
void lines_free(lines *all);

#endif
