/* Vectors as plain text or CSV. */
#include "io/formats/formats.h"

#include <string.h>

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
