/* Reading a file, whose format is told by its content. */
#ifndef CTL_READ_H
#define CTL_READ_H

#include "matrix.h"

/* Reads FILE or FILE:VARIABLE, where "-" is standard input. Free the matrix whether or not this
 * succeeds. */
bool matrix_read(const char *path, content wanted, matrix *result, failure *why);
bool matrix_read_source(source *input, content wanted, const char *variable, matrix *result);

#endif
