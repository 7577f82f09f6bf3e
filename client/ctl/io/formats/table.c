/* Vectors as people, spreadsheets and scripts write them. Each line is a row. */
#include "binary.h"
#include "dialect.h"
#include "formats.h"
#include "scan.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { MOST_TITLE_LINES = 20 };

typedef struct table {
    source *input;
    matrix *result;
    table_line *lines;
    size_t count, capacity;
    char separator;
    int skipped;       /* fields at the start of each row */
    bool point, comma; /* has been seen in a number */
} table;

static bool keep_line(table *T, const char *text)
{
    if (T->count == T->capacity) {
        size_t capacity = 2 * T->capacity + 256;
        table_line *lines = reallocarray(T->lines, capacity, sizeof *lines);
        if (!lines) {
            return false;
        }
        T->lines = lines;
        T->capacity = capacity;
    }
    char *copy = strdup(text);
    if (!copy) {
        return false;
    }

    if (copy[strspn(copy, " \t,;\"")] == '\0') { /* an empty row of a spreadsheet */
        free(copy);
    } else {
        T->lines[T->count++] = (table_line){copy, source_line_number(T->input)};
    }
    return true;
}

static bool is_comment(const char *text)
{
    return *text == '%' || (*text == '#' && !is_missing_value(text));
}

static bool gather(table *T)
{
    for (const char *text; (text = source_line(T->input));) {
        if (strncasecmp(text, "sep=", 4) == 0 && T->count == 0) {
            T->separator = (char)(text[4] == '\t' || !text[4] ? ' ' : text[4]);
        } else if (!is_comment(text) && !keep_line(T, text)) {
            return source_fail(T->input, "out of memory");
        }
    }
    return !source_failed(T->input);
}

/* Cuts out the next field, without its blanks and quotes; NULL at the end of the line. */
static char *next_field(char **rest, char separator)
{
    char *field = *rest ? *rest + strspn(*rest, " \t") : NULL;
    if (!field || !*field || is_comment(field)) {
        return NULL;
    }
    char *end = field;
    for (bool quoted = false;
         *end && (quoted || (*end != separator && (separator != ' ' || *end != '\t'))); end++) {
        quoted ^= *end == '"';
    }
    *rest = *end ? end + 1 : NULL;
    *end = '\0';
    field += strspn(field, "\"' \t");
    while (end > field && strchr("\"' \t", end[-1])) {
        *--end = '\0';
    }
    return field;
}

static bool read_number(table *T, char *field, double *value)
{
    char *comma = strchr(field, ',');
    T->point |= strchr(field, '.') != NULL;
    T->comma |= comma != NULL;
    if (T->point && T->comma) {
        return source_fail(T->input,
                           "at '%.40s', numbers have had both points and commas; write them "
                           "one way, with nothing between thousands",
                           field);
    }
    if (comma && !strchr(comma + 1, ',')) {
        *comma = '.';
    }
    size_t length = strlen(field);
    if (length > 1 && strpbrk(field + 1, "+-") && strchr("ij)", field[length - 1])) {
        return refuse_complex(T->input);
    }
    const char *cursor = field;
    return scan_real(T->input, &cursor, value) &&
           (!*cursor || source_fail(T->input, "'%.40s' is not one number", field));
}

static bool read_row(table *T, const table_line *line)
{
    matrix *X = T->result;
    char *rest = line->text;
    int64_t cols = 0;
    int gaps = 0;
    source_blame(T->input, line->number);
    for (int place = 0;; place++) {
        char *field = next_field(&rest, T->separator);
        double value = 0;
        if (!field) {
            break;
        }
        if (place < T->skipped || !*field) {
            gaps += place >= T->skipped;
            continue;
        }
        if (gaps > 0) {
            return source_fail(T->input, "field %d is empty; write 0 for zero", place);
        }
        if (!read_number(T, field, &value) || (value != 0 && !matrix_add(X, X->rows, cols, value) &&
                                               !source_fail(T->input, "out of memory"))) {
            return false;
        }
        cols++;
    }
    if (X->rows++ > 0 && cols != X->cols) {
        return source_fail(T->input, "the line has %ld number%s, but the first has %ld", (long)cols,
                           cols == 1 ? "" : "s", (long)X->cols);
    }
    X->cols = cols;
    return true;
}

static int leading_empty_fields(const char *text)
{
    int count = 0;
    for (text += strspn(text, "\" \t"); *text == ',' || *text == ';'; count++) {
        text += 1 + strspn(text + 1, "\" \t");
    }
    return count;
}

/* pandas and R number the rows, in a column that has no name; pandas names the others by number. */
static bool heads_an_index(const table *T, size_t line)
{
    const char *text = T->lines[line].text;
    return line + 1 < T->count && leading_empty_fields(text) == 1 &&
           leading_empty_fields(T->lines[line + 1].text) == 0 &&
           strspn(T->lines[line + 1].text, "\"01") > 0 &&
           (!line_is_data(text) || strcmp(text + 1, "0") == 0 || strncmp(text + 2, text, 1) == 0);
}

static bool is_data(const table *T, size_t line)
{
    const char *text = T->lines[line].text;
    return line_is_data(text) ||
           (line + 1 < T->count && line_is_spoilt(text, T->lines[line + 1].text));
}

static bool interpret(table *T)
{
    size_t first = 0;
    while (first < T->count && first < MOST_TITLE_LINES &&
           (!is_data(T, first) || heads_an_index(T, first))) {
        first++;
    }
    if (first == T->count || first == MOST_TITLE_LINES) {
        source_blame(T->input, T->count > 0 ? T->lines[0].number : 0);
        return T->count == 0
                   ? source_fail(T->input, "the file is empty")
                   : source_fail(T->input, "no line of numbers follows '%.40s'", T->lines[0].text);
    }
    const char *header = first > 0 ? T->lines[first - 1].text : NULL;
    T->separator =
        dialect_separator(T->input, T->lines + first, T->count - first, header, T->separator);
    T->skipped =
        header && heads_an_index(T, first - 1) ? 1 : leading_empty_fields(T->lines[first].text);
    for (size_t i = first; T->skipped > 0 && i < T->count; i++) {
        bool indexed = header && heads_an_index(T, first - 1);
        T->skipped =
            indexed || leading_empty_fields(T->lines[i].text) >= T->skipped ? T->skipped : 0;
    }
    bool ok = T->separator != 0;
    for (size_t i = first; ok && i < T->count; i++) {
        ok = read_row(T, &T->lines[i]);
    }
    return ok;
}

bool table_read(source *input, matrix *result)
{
    table T = {.input = input, .result = result};
    bool ok = gather(&T) && interpret(&T);
    for (size_t i = 0; i < T.count; i++) {
        free(T.lines[i].text);
    }
    free(T.lines);
    return ok;
}

/* Whole numbers get a point too, so that "1,2" is never written. */
static void write_rows(FILE *file, int64_t rows, int64_t cols, const double *values, char separator)
{
    for (int64_t i = 0; i < rows; i++) {
        for (int64_t j = 0; j < cols; j++) {
            char text[32];
            snprintf(text, sizeof text, "%.17g", values[j * rows + i]);
            bool whole = text[strspn(text, "-0123456789")] == '\0';
            fprintf(file, "%s%s%c", text, whole ? ".0" : "", j + 1 < cols ? separator : '\n');
        }
    }
}

void csv_write(FILE *file, int64_t rows, int64_t cols, const double *values)
{
    write_rows(file, rows, cols, values, ',');
}

void text_write(FILE *file, int64_t rows, int64_t cols, const double *values)
{
    write_rows(file, rows, cols, values, ' ');
}
