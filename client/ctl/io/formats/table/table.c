/* Matrices and vectors as people, spreadsheets and scripts write them. A file that is seen to have
 * two readings draws a warning or a refusal, with a flag for each. */
#include "doubts.h"
#include "io/formats/entries.h"
#include "io/formats/formats.h"
#include "labels.h"
#include "triplets.h"

#include <stdlib.h>
#include <string.h>

enum {
    MOST_REPEATED = 1 << 27, /* values that a file may stand for without listing them */
    MANY_TRIPLETS = 20,      /* too many for a dense matrix to resemble them by chance */
};

/* Fortran writes 3*1.5 for three values. */
static int64_t take_repeat_count(char **field)
{
    size_t digits = strspn(*field, "0123456789");
    if (digits == 0 || (*field)[digits] != '*' || !(*field)[digits + 1] || **field == '0') {
        return 1;
    }
    int64_t count = strtoll(*field, NULL, 10);
    *field += digits + 1;
    return count;
}

/* Appends the row's values to a single column. */
static bool append_row(cells *table, const table_row *row, matrix *values)
{
    source_blame(table->input, row->line->number);
    for (size_t column = table->labels; column < row->count || column == table->labels; column++) {
        char *field = cell_text(table, row, column);
        int64_t repeats = take_repeat_count(&field);
        double value;
        if (!*field) {
            return source_fail(table->input, "field %zu is empty; write 0 for zero", column + 1);
        }
        if (repeats > (repeats > 1 ? MOST_REPEATED : INT32_MAX) - values->rows) {
            return source_fail(table->input, "the file has too many values");
        }
        if (!cells_scan(table, field, &value)) {
            return false;
        }
        for (int64_t k = 0; value != 0 && k < repeats; k++) {
            if (!matrix_add(values, values->rows + k, 0, value)) {
                return source_fail(table->input, "out of memory");
            }
        }
        values->rows += repeats;
    }
    return true;
}

/* The widths of the lines, as they are read. If they repeat up to each short one, it ends a vector.
 */
typedef struct layout {
    int64_t width, other_width;
    size_t period; /* lines up to the first of another width; zero while there is none */
    bool periodic;
} layout;

static void note_width(layout *seen, size_t line, int64_t width)
{
    if (line == 0) {
        seen->width = width;
    } else if (seen->period == 0 && width != seen->width) {
        *seen = (layout){seen->width, width, line + 1, width < seen->width};
    } else if (seen->period > 0) {
        seen->periodic &= width == ((line + 1) % seen->period ? seen->width : seen->other_width);
    }
}

static bool read_values(cells *table, matrix *values, layout *seen)
{
    values->cols = 1;
    for (size_t i = 0; i < table->rows; i++) {
        const int64_t before = values->rows;
        if (!append_row(table, &table->row[i], values)) {
            return false;
        }
        note_width(seen, i, values->rows - before);
    }
    return true;
}

static bool refuse_uneven(const cells *table, layout seen)
{
    const table_row *other = &table->row[seen.period - 1];
    const table_row *shorter = seen.other_width < seen.width ? other : table->row;
    source_blame(table->input, (shorter->open ? shorter : other)->line->number);
    return shorter->open
               ? source_fail(table->input, "field %zu is empty; write 0 for zero",
                             shorter->count + 1)
               : source_fail(table->input, "the line has %ld number%s, but the first has %ld",
                             (long)seen.other_width, seen.other_width == 1 ? "" : "s",
                             (long)seen.width);
}

/* Only the length that the system needs can tell wrapped vectors from a table with a fault. */
static bool unwrap(cells *table, reading *how, layout seen, matrix *values)
{
    if (seen.period > 0 && !(how->said & SAID_WRAPPED)) {
        refuse_uneven(table, seen);
        if (how->wanted != CONTENT_VECTORS || table->labels > 0 || how->said & SAID_DENSE) {
            return false;
        }
        source_retract(table->input, &how->uneven);
    }
    if (seen.periodic && table->rows % seen.period == 0) {
        matrix_reshape(values, values->rows / (int64_t)(table->rows / seen.period));
    } else if (seen.width == 1 && cell_number(table, table->row, 0) == (double)values->rows - 1 &&
               seen.period == 2) {
        matrix_drop_first_row(values); /* which counts the others */
    }
    return true;
}

static bool read_dense(cells *table, reading *how, matrix *result)
{
    layout seen = {0};
    if (!read_values(table, result, &seen)) {
        return false;
    }
    if (seen.period > 0 || how->said & SAID_WRAPPED) {
        return unwrap(table, how, seen, result);
    }
    matrix_reshape(result, seen.width);
    matrix_transpose(result);
    doubts_note(table, how, result);
    return true;
}

static bool interpret(cells *table, reading *how, matrix *result)
{
    how->said |= table->is_namelist ? SAID_WRAPPED : 0;
    how->said &= how->wanted == CONTENT_VECTORS ? ~0U : ~(unsigned)SAID_WRAPPED;
    labels_find(table, how);
    if (how->said & SAID_TRIPLETS && triplets_begin(table)) {
        return triplets_read(table, how, result);
    }
    if (how->said & (SAID_DENSE | SAID_WRAPPED) || !triplets_possible(table)) {
        return read_dense(table, how, result);
    }
    if (triplets_shown(table) || (how->wanted == CONTENT_SYMMETRIC && table->rows != 3)) {
        return triplets_read(table, how, result);
    }
    if (how->wanted == CONTENT_VECTORS) {
        return read_dense(table, how, result);
    }
    if (table->rows > MANY_TRIPLETS) {
        reading_warn(how,
                     "its three columns are taken as triplets (row, column, value); give "
                     "--triplets=%s to say so, or --dense=%s if they are the matrix itself",
                     how->role, how->role);
        return triplets_read(table, how, result);
    }
    source_blame(table->input, table->row[0].line->number);
    return source_fail(table->input,
                       "its three columns could be triplets (row, column, value), or the matrix "
                       "itself; give --triplets=%s or --dense=%s",
                       how->role, how->role);
}

bool table_read(source *input, reading *how, matrix *result)
{
    cells table;
    bool ok = cells_read(input, how, &table) && interpret(&table, how, result);
    cells_free(&table);
    return ok;
}
