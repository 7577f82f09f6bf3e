/* Reading a file, whose format is told by its content. */
#ifndef CTL_READ_H
#define CTL_READ_H

#include "reading.h"

#include <limits.h>

/* Reads FILE or FILE:VARIABLE, where "-" is standard input. Free the matrix whether or not this
 * succeeds. */
bool matrix_read(const char *path, reading *how, matrix *result, failure *why);

/* Writes the FILE of such a path, and returns its VARIABLE or NULL. */
const char *split_variable(const char *path, char file[PATH_MAX]);

#endif
