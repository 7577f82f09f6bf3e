#include "reading.h"

#include <stdarg.h>
#include <stdio.h>

void reading_warn(reading *how, const char *format, ...)
{
    if (how->warnings < MOST_WARNINGS) {
        va_list arguments;
        va_start(arguments, format);
        vsnprintf(how->warning[how->warnings++], sizeof *how->warning, format, arguments);
        va_end(arguments);
    }
}

void reading_doubt_header(reading *how)
{
    reading_warn(how,
                 "its first line is taken as values, but could be a header; give --header=%s to "
                 "skip it, or --dense=%s to keep it",
                 how->role, how->role);
}

void reading_guess_header(reading *how)
{
    reading_warn(how,
                 "its first line is taken as a header; give --header=%s to say so, or --dense=%s "
                 "to keep it",
                 how->role, how->role);
}

void reading_fit(reading *how, matrix *vectors, int64_t length)
{
    const int64_t rows = vectors->rows;
    const int64_t cols = vectors->cols;
    if (how->uneven.message[0]) {
        return;
    }
    if (how->said & SAID_WRAPPED && cols == 1 && length > 0 && rows % length == 0) {
        matrix_reshape(vectors, length);
    } else if (rows == length || (cols == length && (length > 1 || rows < 2))) {
        if (how->may_have_header && cols > 1) {
            reading_doubt_header(how);
        }
        if (rows != length) {
            matrix_transpose(vectors);
        }
    } else if (how->may_have_header && rows == length + 1) {
        reading_guess_header(how);
        matrix_drop_first_row(vectors);
    } else if (how->may_be_wrapped && rows * cols == length) {
        reading_warn(how,
                     "its %ld lines of %ld values are taken as one vector, line after line; give "
                     "--wrapped=%s to say so",
                     (long)rows, (long)cols, how->role);
        matrix_transpose(vectors);
        matrix_reshape(vectors, length);
    }
}
