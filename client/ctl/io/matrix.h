/* A matrix as every file format delivers it: a list of entries. */
#ifndef CTL_MATRIX_H
#define CTL_MATRIX_H

#include "source.h"

#include <stddef.h>
#include <stdint.h>

/* Indices count from 0, duplicates add up, and both triangles are listed. Starts zeroed. */
typedef struct matrix {
    int64_t rows, cols;
    size_t count, capacity;
    int32_t *row, *col;
    double *value;
} matrix;

void matrix_free(matrix *entries);
void matrix_transpose(matrix *entries);
void matrix_drop_first_row(matrix *entries);

/* Keeps the order of the values by columns, but makes those of `rows`, which divides their count.
 */
void matrix_reshape(matrix *entries, int64_t rows);

/* These two return false when memory runs out. */
bool matrix_add(matrix *entries, int64_t row, int64_t col, double value);
bool matrix_sort_by_column(matrix *entries);

/* Writes the `rows` values of one column. The matrix must be sorted by column. */
void matrix_column(const matrix *entries, int64_t col, double *values);

#endif
