/* How a table of numbers is written, as far as its lines show. */
#ifndef CTL_DIALECT_H
#define CTL_DIALECT_H

#include "source.h"

#include <stddef.h>

typedef struct table_line {
    char *text;
    long long number;
} table_line;

/* Whether the line is meant as numbers, even if it has a fault, and not as a title. */
bool line_is_data(const char *text);

/* Whether it is a row like the next one, though its first field is not a number. */
bool line_is_spoilt(const char *text, const char *next);

/* Whether it starts with what R, pandas or a spreadsheet writes for a value that it does not have.
 */
bool is_missing_value(const char *text);

/* What stands between two numbers: ';', ',' or ' ' for any blanks. It is `declared`, unless that is
 * zero. `header` is the line before the data, or NULL. Zero if the table is ambiguous. */
char dialect_separator(source *input, const table_line *data, size_t count, const char *header,
                       char declared);

#endif
