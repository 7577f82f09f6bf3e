/* The Matrix Market exchange format. */
#include "formats.h"
#include "io/number.h"
#include "io/scan.h"

#include <inttypes.h>

static const int64_t most_entries = INT64_C(1) << 53;

typedef struct reader {
    source *input;
    matrix *result;
    bool is_vector; /* an extension of the format: one size, and one index an entry */
    bool is_array, is_pattern;
    int mirror;       /* A(j, i) = mirror * A(i, j), or 0 for a general matrix */
    int64_t declared; /* entries that the file must list */
    bool seen_lower, seen_upper;
} reader;

static bool unknown(reader *file, const char *what, word found, const char *expected)
{
    return source_fail(file->input, "the header's %s is '%.*s'; expected %s", what,
                       word_shown(found), found.text, expected);
}

static bool scan_banner(const char **cursor)
{
    if (**cursor != '%') {
        return false;
    }
    while (**cursor == '%') {
        ++*cursor;
    }
    return word_is(scan_word(cursor), "MatrixMarket");
}

static bool read_header(reader *file)
{
    const char *line = source_line(file->input);
    if (!line) {
        return source_fail(file->input, "the file is empty");
    }
    if (!scan_banner(&line)) {
        return source_fail(file->input, "not a Matrix Market file, which starts with a line like "
                                        "'%%%%MatrixMarket matrix coordinate real general'");
    }
    const word object = scan_word(&line);
    file->is_vector = word_is(object, "vector");
    if (!file->is_vector && !word_is(object, "matrix")) {
        return unknown(file, "object", object, "matrix or vector");
    }
    const word format = scan_word(&line);
    file->is_array = word_is(format, "array");
    if (!file->is_array && !word_is(format, "coordinate")) {
        return unknown(file, "format", format, "coordinate or array");
    }
    const word field = scan_word(&line);
    if (word_is(field, "complex")) {
        return source_fail(file->input, "the matrix is complex; only real systems can be solved");
    }
    file->is_pattern = !file->is_array && word_is(field, "pattern");
    if (!file->is_pattern && !word_is(field, "real") && !word_is(field, "double") &&
        !word_is(field, "integer") && !word_is(field, "unsigned-integer")) {
        return unknown(file, "field", field, "real, integer or (with coordinate) pattern");
    }
    const word symmetry = scan_word(&line);
    if (word_is(symmetry, "symmetric") || word_is(symmetry, "hermitian")) {
        file->mirror = 1;
    } else if (word_is(symmetry, "skew-symmetric")) {
        file->mirror = -1;
    } else if (!word_is(symmetry, "general")) {
        return unknown(file, "symmetry", symmetry, "general, symmetric or skew-symmetric");
    }
    return true;
}

static const char *data_line(reader *file)
{
    const char *line = source_line(file->input);
    while (line && *line == '%') {
        line = source_line(file->input);
    }
    return line;
}

static bool read_sizes(reader *file)
{
    source *input = file->input;
    const char *line = data_line(file);
    if (!line) {
        return source_fail(input, "the file is cut short: it ends before the sizes");
    }
    int64_t rows = 0;
    int64_t cols = 1;
    if (!scan_integer(input, &line, "row count", 0, INT32_MAX, &rows) ||
        (!file->is_vector && !scan_integer(input, &line, "column count", 0, INT32_MAX, &cols))) {
        return false;
    }
    if (file->mirror != 0 && rows != cols) {
        return source_fail(input, "a symmetric matrix must be square, not %" PRId64 " x %" PRId64,
                           rows, cols);
    }
    file->result->rows = rows;
    file->result->cols = cols;
    if (file->is_array) {
        file->declared = file->mirror == 0 ? rows * cols : rows * (rows + file->mirror) / 2;
    } else if (!scan_integer(input, &line, "entry count", 0, most_entries, &file->declared)) {
        return false;
    }
    return scan_end(input, &line);
}

static bool store(reader *file, int64_t row, int64_t col, double value)
{
    if (value == 0) {
        return true;
    }
    if (file->mirror < 0 && row == col) {
        return source_fail(file->input, "a skew-symmetric matrix has zeros on its diagonal");
    }
    file->seen_lower |= row > col;
    file->seen_upper |= row < col;
    if (file->mirror != 0 && file->seen_lower && file->seen_upper) {
        return source_fail(file->input, "a symmetric file lists one triangle, but this one has "
                                        "entries in both; if it lists all, call it 'general'");
    }
    const bool mirrored = file->mirror != 0 && row != col;
    if (!matrix_add(file->result, row, col, value) ||
        (mirrored && !matrix_add(file->result, col, row, file->mirror * value))) {
        return source_fail(file->input, "out of memory");
    }
    return true;
}

/* Reads an index in range and the blanks after it; NULL if that is not what is there. */
static const char *take_index(const char *text, int64_t most, int64_t *index)
{
    int64_t value = 0;
    for (; *text >= '0' && *text <= '9' && value <= most; text++) {
        value = 10 * value + (*text - '0');
    }
    *index = value;
    return value >= 1 && value <= most && (*text == ' ' || *text == '\t')
               ? text + 1 + (text[1] == ' ')
               : NULL;
}

/* The usual line, in one pass. Anything else is left to the careful way, which can explain a fault.
 */
static bool take_plain_entry(const reader *file, const char *line, int64_t *row, int64_t *col,
                             double *value)
{
    line = file->is_vector || file->is_pattern ? NULL : take_index(line, file->result->rows, row);
    line = line ? take_index(line, file->result->cols, col) : NULL;
    line = line ? number_scan(line, value) : NULL;
    return line && !*line;
}

static bool read_coordinate_entry(reader *file, const char *line)
{
    source *input = file->input;
    int64_t row = 1;
    int64_t col = 1;
    double value = 1;
    if (take_plain_entry(file, line, &row, &col, &value)) {
        return store(file, row - 1, col - 1, value);
    }
    return scan_integer(input, &line, "row index", 1, file->result->rows, &row) &&
           (file->is_vector ||
            scan_integer(input, &line, "column index", 1, file->result->cols, &col)) &&
           (file->is_pattern || scan_real(input, &line, &value)) && scan_end(input, &line) &&
           store(file, row - 1, col - 1, value);
}

/* Arrays run down the columns; a symmetric one starts each at the diagonal, a skew one below. */
static int64_t first_row(const reader *file, int64_t col)
{
    return file->mirror == 0 ? 0 : col + (file->mirror < 0);
}

static bool read_array_entry(reader *file, const char *line, int64_t *row, int64_t *col)
{
    double value = 0;
    if (!scan_real(file->input, &line, &value) || !scan_end(file->input, &line) ||
        !store(file, *row, *col, value)) {
        return false;
    }
    if (++*row == file->result->rows) {
        *row = first_row(file, ++*col);
    }
    return true;
}

static bool read_entries(reader *file)
{
    int64_t row = first_row(file, 0);
    int64_t col = 0;
    for (int64_t k = 0; k < file->declared; k++) {
        const char *line = data_line(file);
        if (!line) {
            return source_fail(file->input,
                               "the file is cut short: it has %" PRId64 " of %" PRId64 " entries",
                               k, file->declared);
        }
        if (file->is_array ? !read_array_entry(file, line, &row, &col)
                           : !read_coordinate_entry(file, line)) {
            return false;
        }
    }
    if (data_line(file)) {
        return source_fail(file->input, "more entries than the %" PRId64 " that the sizes call for",
                           file->declared);
    }
    return !source_failed(file->input);
}

bool market_read(source *input, matrix *result)
{
    reader file = {.input = input, .result = result};
    return read_header(&file) && read_sizes(&file) && read_entries(&file);
}

void market_write(FILE *file, int64_t rows, int64_t cols, const double *values)
{
    fprintf(file, "%%%%MatrixMarket matrix array real general\n%" PRId64 " %" PRId64 "\n", rows,
            cols);
    for (int64_t k = 0; k < rows * cols; k++) {
        fprintf(file, "%.17g\n", values[k]);
    }
}
