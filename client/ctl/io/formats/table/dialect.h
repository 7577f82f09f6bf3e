/* How a table of numbers is written, as far as its lines show. */
#ifndef CTL_DIALECT_H
#define CTL_DIALECT_H

#include "io/lines.h"
#include "io/reading.h"

/* Whether the line is meant as a row, even if it has a fault, and not as a title. */
bool line_starts_rows(const lines *text, size_t line);

/* Whether it starts with what R, pandas or a spreadsheet writes for a value that it does not have.
 */
bool is_missing_value(const char *text);

/* Whether it starts with a word or a date, and not with a number, however badly written. */
bool is_name(const char *text);

/* What stands between two numbers from line `first` on: ';', ',', '|' or ' ' for any blanks. It is
 * `declared`, unless that is zero. Zero if the table is ambiguous. */
char dialect_separator(source *input, reading *how, const lines *text, size_t first, char declared);

#endif
