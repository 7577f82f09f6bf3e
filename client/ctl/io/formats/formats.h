/* The readers of each format. All report to the source. `variable` is NULL unless the user named
 * one. */
#ifndef CTL_FORMATS_H
#define CTL_FORMATS_H

#include "matrix.h"
#include "source.h"

#include <stdio.h>

bool market_read(source *input, matrix *result);

/* Numbers in rows and columns, as plain text or CSV. */
bool table_read(source *input, matrix *result);

bool npy_read(source *input, matrix *result);
bool npz_read(source *input, const char *variable, matrix *result);
bool matlab_read(source *input, const char *variable, matrix *result);

/* The first matrix, or all the vectors. */
bool petsc_read(source *input, content wanted, matrix *result);

/* These write column-major values, so that every double reads back the same. */
void market_write(FILE *file, int64_t rows, int64_t cols, const double *values);
void npy_write(FILE *file, int64_t rows, int64_t cols, const double *values);
void csv_write(FILE *file, int64_t rows, int64_t cols, const double *values);
void text_write(FILE *file, int64_t rows, int64_t cols, const double *values);

/* ---- For the binary formats, which have no line to blame ---- */

bool matrix_set_shape(source *input, matrix *result, double rows, double cols);

/* Checks the indices, which count from 0, and the value. */
bool matrix_store(source *input, matrix *result, double row, double col, double value);

bool refuse_complex(source *input);

/* A list of names for a message, which ends in "..." when it is full. */
typedef struct name_list {
    char text[300];
    int count;
} name_list;

void name_list_add(name_list *list, const char *name, size_t length);

#endif
