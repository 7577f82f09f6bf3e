/* The Matrix Market exchange format. */
#ifndef CTL_MARKET_H
#define CTL_MARKET_H

#include "matrix.h"
#include "source.h"

#include <stdio.h>

bool market_read(source *input, matrix *result);

/* Writes column-major values as an array, with the 17 digits that identify a double. */
void market_write(FILE *file, int64_t rows, int64_t cols, const double *values);

#endif
