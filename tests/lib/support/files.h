/* Matrix Market files by other means than tricgctl's: CHOLMOD's reader, and fprintf. */
#ifndef TEST_FILES_H
#define TEST_FILES_H

#include "problem.h"

/* A coordinate file, which may be compressed. */
matrix file_read_matrix(const char *path);

/* An array file of exactly this shape. */
void file_read_array(const char *path, int rows, int cols, double *values);

void file_write_matrix(const char *path, const matrix *A);
void file_write_array(const char *path, int rows, int cols, const double *values);

#endif
