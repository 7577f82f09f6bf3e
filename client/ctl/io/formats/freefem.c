/* What FreeFEM's << writes: sparse matrices in either of its forms, and arrays of one or two
 * dimensions. */
#include "entries.h"
#include "formats.h"
#include "io/scan.h"

#include <string.h>

typedef struct sparse_header {
    int64_t rows, cols, entries;
    int64_t half; /* one triangle stands for both */
    int64_t base;
} sparse_header;

static bool take_real(source *input, const char **line, double *value)
{
    return (*line)[strspn(*line, " \t")] == '(' ? refuse_complex(input)
                                                : scan_real(input, line, value);
}

/* Morse: "n m half entries", from 1. COO: "n m entries half base", and the state of its table. */
static bool read_header(source *input, sparse_header *header)
{
    const char *line = source_line(input);
    const bool morse = line && strstr(line, "Morse");
    while (line && *line == '#') {
        line = source_line(input);
    }
    if (!line) {
        return source_fail(input, "the file is cut short: it ends before the sizes");
    }
    header->base = 1;
    return scan_integer(input, &line, "row count", 0, INT32_MAX, &header->rows) &&
           scan_integer(input, &line, "column count", 0, INT32_MAX, &header->cols) &&
           (!morse || scan_integer(input, &line, "symmetry", 0, 2, &header->half)) &&
           scan_integer(input, &line, "entry count", 0, INT64_C(1) << 53, &header->entries) &&
           (morse || (scan_integer(input, &line, "symmetry", 0, 2, &header->half) &&
                      scan_integer(input, &line, "first index", 0, 1, &header->base)));
}

static bool read_entry(source *input, const char *line, const sparse_header *header, matrix *result)
{
    const int64_t base = header->base;
    int64_t i;
    int64_t j;
    double value = 0;
    return scan_integer(input, &line, "row index", base, header->rows - 1 + base, &i) &&
           scan_integer(input, &line, "column index", base, header->cols - 1 + base, &j) &&
           take_real(input, &line, &value) && scan_end(input, &line) &&
           matrix_store(input, result, (double)(i - base), (double)(j - base), value) &&
           (!header->half || i == j ||
            matrix_store(input, result, (double)(j - base), (double)(i - base), value));
}

bool freefem_read_matrix(source *input, matrix *result)
{
    sparse_header header = {0};
    bool ok = read_header(input, &header) &&
              matrix_set_shape(input, result, (double)header.rows, (double)header.cols);
    for (int64_t e = 0; ok && e < header.entries; e++) {
        const char *line = source_line(input);
        ok = line ? read_entry(input, line, &header, result)
                  : source_fail(input, "the file is cut short: it has %ld of %ld entries", (long)e,
                                (long)header.entries);
    }
    if (ok && source_line(input)) {
        return source_fail(input, "more follows the matrix; write each to a file of its own");
    }
    return !source_failed(input);
}

/* The values of the array whose sizes were just read, row by row. Leaves the rest of their line. */
static bool read_values(source *input, const char **line, int64_t cols, matrix *result)
{
    const int64_t first_col = result->cols - cols;
    for (int64_t k = 0; k < result->rows * cols; k++) {
        double value = 0;
        if (!(*line)[strspn(*line, " \t")] && !(*line = source_line(input))) {
            return source_fail(input, "the file is cut short: it has %ld of %ld values", (long)k,
                               (long)(result->rows * cols));
        }
        const int64_t row = k / cols;
        if (!take_real(input, line, &value) ||
            !matrix_store(input, result, (double)row, (double)(first_col + k % cols), value)) {
            return false;
        }
    }
    return true;
}

/* Arrays that follow each other stand side by side. */
bool freefem_read_arrays(source *input, matrix *result)
{
    for (const char *line = source_line(input); line;) {
        int64_t rows;
        int64_t cols = 1;
        if (!scan_integer(input, &line, "length", 1, INT32_MAX, &rows) ||
            (line[strspn(line, " \t")] &&
             !scan_integer(input, &line, "column count", 1, INT32_MAX, &cols)) ||
            !scan_end(input, &line) || !matrix_widen(input, result, rows, cols) ||
            !read_values(input, &line, cols, result)) {
            return false;
        }
        line = line[strspn(line, " \t")] ? line : source_line(input);
    }
    return !source_failed(input);
}
