#include "entries.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

bool matrix_set_shape(source *input, matrix *result, double rows, double cols)
{
    if (!(rows >= 0 && rows <= INT32_MAX && cols >= 0 && cols <= INT32_MAX)) {
        return source_fail(input, "the shape %.0f x %.0f is out of range", rows, cols);
    }
    result->rows = (int64_t)rows;
    result->cols = (int64_t)cols;
    return true;
}

bool matrix_widen(source *input, matrix *result, int64_t rows, int64_t cols)
{
    if (result->cols > 0 && rows != result->rows) {
        return source_fail(input, "its vectors have %ld and %ld values", (long)result->rows,
                           (long)rows);
    }
    return matrix_set_shape(input, result, (double)rows, (double)(result->cols + cols));
}

bool matrix_store(source *input, matrix *result, double row, double col, double value)
{
    if (!(row >= 0 && row < (double)result->rows && col >= 0 && col < (double)result->cols)) {
        return source_fail(input,
                           "the entry (%.0f, %.0f), counted from 0, is out of range for %ld x %ld",
                           row, col, (long)result->rows, (long)result->cols);
    }
    if (row != floor(row) || col != floor(col)) {
        return source_fail(input, "the indices (%g, %g) are not whole numbers", row, col);
    }
    if (!isfinite(value)) {
        return source_fail(input, "the entry (%.0f, %.0f), counted from 0, is NaN or infinite", row,
                           col);
    }
    return value == 0 || matrix_add(result, (int64_t)row, (int64_t)col, value) ||
           source_fail(input, "out of memory");
}

bool refuse_complex(source *input)
{
    return source_fail(input, "the values are complex; only real systems can be solved");
}

void name_list_add(name_list *list, const char *name, size_t length)
{
    size_t used = strlen(list->text);
    if (used + length + sizeof ", , ..." < sizeof list->text) {
        snprintf(list->text + used, sizeof list->text - used, "%s%.*s", used ? ", " : "",
                 (int)length, name);
    } else if (used < 3 || strcmp(list->text + used - 3, "...") != 0) {
        snprintf(list->text + used, sizeof list->text - used, ", ...");
    }
    list->count++;
}

bool refuse_unnamed(source *input, const name_list *matrices)
{
    return source_fail(input, "name one of its matrices, as FILE:VARIABLE; it has %s",
                       matrices->count ? matrices->text : "none");
}

bool refuse_unnamed_field(source *input, const name_list *fields)
{
    return source_fail(input, "name a field of the struct, as FILE:VARIABLE.FIELD; it has %s",
                       fields->text);
}
