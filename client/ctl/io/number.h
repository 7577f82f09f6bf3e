/* Decimal text to the nearest double. */
#ifndef CTL_NUMBER_H
#define CTL_NUMBER_H

#include <stdbool.h>
#include <stddef.h>

/* Whether the `length` characters are one number, as C or Fortran would write it. The character
 * after them must not be a digit or a letter. */
bool number_parse(const char *text, size_t length, double *value);

/* Reads an ordinary number, and returns its end; NULL if it takes number_parse to tell. */
const char *number_scan(const char *text, double *value);

#endif
