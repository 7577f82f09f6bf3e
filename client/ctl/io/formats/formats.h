/* The readers of each format. All report to the source. `variable` is NULL unless the user named
 * one. */
#ifndef CTL_FORMATS_H
#define CTL_FORMATS_H

#include "io/reading.h"

#include <stdio.h>

bool market_read(source *input, matrix *result);

/* Numbers in rows and columns, as plain text or CSV. */
bool table_read(source *input, reading *how, matrix *result);

bool freefem_read_matrix(source *input, matrix *result);
bool freefem_read_arrays(source *input, matrix *result);
bool octave_read(source *input, const char *variable, matrix *result);

bool npy_read(source *input, matrix *result);
bool npz_read(source *input, const char *variable, matrix *result);

bool matlab_recognise(const char *start, size_t length);
bool matlab_read(source *input, reading *how, const char *variable, matrix *result);

/* The first matrix, or all the vectors. */
bool petsc_read(source *input, reading *how, matrix *result);
bool petsc_read_ascii(source *input, reading *how, matrix *result);

/* These write column-major values, so that every double reads back the same. */
void market_write(FILE *file, int64_t rows, int64_t cols, const double *values);
void npy_write(FILE *file, int64_t rows, int64_t cols, const double *values);
void csv_write(FILE *file, int64_t rows, int64_t cols, const double *values);
void text_write(FILE *file, int64_t rows, int64_t cols, const double *values);

#endif
