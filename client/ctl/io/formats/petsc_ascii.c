/* PETSc's vectors as its ASCII viewers print them: plain, with indices, or for MATLAB. Vectors that
 * follow each other are columns. */
#include "entries.h"
#include "formats.h"
#include "io/scan.h"

#include <string.h>
#include <sys/param.h>

enum { DEFAULT_DIGITS = 6 };

static size_t significant_digits(const char *number)
{
    number += strspn(number, " \t+-0.");
    const size_t length = strspn(number, "0123456789.");
    return length - (memchr(number, '.', length) != NULL);
}

static bool is_about_a_vector(const char *line)
{
    return *line == '%' || strncmp(line, "type:", 5) == 0 || strncmp(line, "Process [", 9) == 0 ||
           strstr(line, " = [") || strncmp(line, "];", 2) == 0;
}

static bool read_value(source *input, const char *line, matrix *values, size_t *digits)
{
    const size_t index = strspn(line, "0123456789");
    line += index > 0 && line[index] == ':' ? index + 1 : 0;
    *digits = MAX(*digits, significant_digits(line));
    double value;
    if (strstr(line, " i") || strstr(line, " + ") || strstr(line, " - ")) {
        return refuse_complex(input);
    }
    return scan_real(input, &line, &value) && scan_end(input, &line) &&
           matrix_set_shape(input, values, (double)values->rows + 1, 1) &&
           matrix_store(input, values, (double)values->rows - 1, 0, value);
}

bool petsc_read_ascii(source *input, reading *how, matrix *result)
{
    int64_t vectors = 0;
    int64_t length = 0;
    size_t digits = 0;
    bool ok = true;
    result->cols = 1;
    for (bool ended = false; ok && !ended;) {
        const char *line = source_line(input);
        ended = !line;
        vectors += vectors == 0 && !ended && !strstr(line, "Vec Object:");
        if (ended || strstr(line, "Vec Object:")) {
            length = vectors == 1 ? result->rows : length;
            ok = result->rows == vectors * length ||
                 source_fail(input, "its vectors have %ld and %ld values", (long)length,
                             (long)(result->rows - (vectors - 1) * length));
            vectors++;
        } else if (!is_about_a_vector(line)) {
            ok = read_value(input, line, result, &digits);
        }
    }
    if (!ok || source_failed(input) || length == 0) {
        return source_fail(input, "the vector has no values");
    }
    matrix_reshape(result, length);
    if (digits == DEFAULT_DIGITS) {
        reading_warn(how, "its values seem rounded to 6 digits; view it as binary:FILE, or as "
                          ":FILE:ascii_matlab");
    }
    return true;
}
