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

/* What a file is read for. Plain text is too vague for a matrix, and PETSc's files may hold both.
 */
typedef enum content { CONTENT_MATRIX, CONTENT_VECTORS } content;

void matrix_free(matrix *entries);
void matrix_transpose(matrix *entries);

/* These two return false when memory runs out. */
bool matrix_add(matrix *entries, int64_t row, int64_t col, double value);
bool matrix_sort_by_column(matrix *entries);

/* Writes the `rows` values of one column. The matrix must be sorted by column. */
void matrix_column(const matrix *entries, int64_t col, double *values);

#endif
