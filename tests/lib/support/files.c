#include "files.h"

#include <cholmod.h>
#include <stdio.h>
#include <string.h>
#include <zlib.h>

static FILE *opened(FILE *file, const char *path)
{
    if (!file) {
        print_error("cannot open %s\n", path);
        exit(1);
    }
    return file;
}

static FILE *inflated(const char *path)
{
    FILE *file = opened(tmpfile(), "a temporary file");
    gzFile source = gzopen(path, "rb");
    assert_non_null(source);
    char block[1 << 14];
    for (int bytes; (bytes = gzread(source, block, sizeof block)) > 0;) {
        fwrite(block, 1, bytes, file);
    }
    gzclose(source);
    rewind(file);
    return file;
}

matrix file_read_matrix(const char *path)
{
    cholmod_common common;
    cholmod_start(&common);
    FILE *file = inflated(path);
    cholmod_triplet *T = cholmod_read_triplet(file, &common);
    fclose(file);
    assert_non_null(T);
    matrix A = {.rows = (int)T->nrow, .cols = (int)T->ncol};
    for (size_t e = 0; e < T->nnz; e++) {
        int i = ((int *)T->i)[e];
        int j = ((int *)T->j)[e];
        matrix_add(&A, i, j, ((double *)T->x)[e]);
        if (T->stype != 0 && i != j) {
            matrix_add(&A, j, i, ((double *)T->x)[e]);
        }
    }
    cholmod_free_triplet(&T, &common);
    cholmod_finish(&common);
    return A;
}

void file_read_array(const char *path, int rows, int cols, double *values)
{
    cholmod_common common;
    cholmod_start(&common);
    FILE *file = inflated(path);
    cholmod_dense *X = cholmod_read_dense(file, &common);
    fclose(file);
    assert_non_null(X);
    assert_int_equal(X->nrow, rows);
    assert_int_equal(X->ncol, cols);
    memcpy(values, X->x, X->nzmax * sizeof *values);
    cholmod_free_dense(&X, &common);
    cholmod_finish(&common);
}

void file_write_matrix(const char *path, const matrix *A)
{
    FILE *file = opened(fopen(path, "w"), path);
    fputs("%%MatrixMarket matrix coordinate real general\n", file);
    fprintf(file, "%d %d %d\n", A->rows, A->cols, A->count);
    for (int e = 0; e < A->count; e++) {
        fprintf(file, "%d %d %.17g\n", A->row[e] + 1, A->col[e] + 1, A->value[e]);
    }
    assert_int_equal(fclose(file), 0);
}

void file_write_array(const char *path, int rows, int cols, const double *values)
{
    FILE *file = opened(fopen(path, "w"), path);
    fputs("%%MatrixMarket matrix array real general\n", file);
    fprintf(file, "%d %d\n", rows, cols);
    for (int i = 0; i < rows * cols; i++) {
        fprintf(file, "%.17g\n", values[i]);
    }
    assert_int_equal(fclose(file), 0);
}
