/* Indices count from 1, unless one of them is 0. Without a line of sizes, the largest give the
 * shape, as in MATLAB's spconvert. */
#include "triplets.h"

#include "io/formats/entries.h"

#include <math.h>
#include <string.h>
#include <strings.h>

typedef struct extent {
    double least, most[2]; /* of the indices */
    bool repeats_first;    /* a later row has the first one's indices */
} extent;

static double index_at(const cells *table, size_t row, size_t which)
{
    double index = cell_number(table, &table->row[row], table->labels + which);
    return index >= 0 && index <= INT32_MAX && index == floor(index) ? index : NAN;
}

static bool has_indices(const cells *table, size_t row, size_t width)
{
    return table->row[row].count == table->labels + width && !isnan(index_at(table, row, 0)) &&
           !isnan(index_at(table, row, 1));
}

static bool starts_with_shape(const cells *table)
{
    return table->rows > 1 && has_indices(table, 0, 2) && !table->row->open;
}

bool triplets_begin(const cells *table)
{
    return has_indices(table, starts_with_shape(table), 3);
}

bool triplets_possible(const cells *table)
{
    size_t row = starts_with_shape(table);
    while (row < table->rows && has_indices(table, row, 3)) {
        row++;
    }
    return row == table->rows;
}

static bool is_headed(const cells *table, size_t column, const char *letter, const char *stem)
{
    const size_t omitted = table->header->count < table->row[0].count;
    const char *name = cell_text(table, table->header, table->labels + column - omitted);
    return strcasecmp(name, letter) == 0 || strncasecmp(name, stem, strlen(stem)) == 0;
}

bool triplets_shown(const cells *table)
{
    return starts_with_shape(table) ||
           (table->header && is_headed(table, 0, "i", "row") && is_headed(table, 1, "j", "col"));
}

static void extend(extent *found, double i, double j)
{
    found->least = fmin(found->least, fmin(i, j));
    found->most[0] = fmax(found->most[0], i);
    found->most[1] = fmax(found->most[1], j);
}

/* Of the rows after the first, which may give the sizes. */
static extent measure_rest(const cells *table)
{
    const double first[] = {index_at(table, 0, 0), index_at(table, 0, 1)};
    extent found = {.least = INFINITY};
    for (size_t row = 1; row < table->rows; row++) {
        const double i = index_at(table, row, 0);
        const double j = index_at(table, row, 1);
        extend(&found, i, j);
        found.repeats_first |= i == first[0] && j == first[1];
    }
    return found;
}

/* "ROWS COLUMNS ENTRIES" could also be the last entry of the matrix, listed first. */
static bool starts_with_sizes(const cells *table, extent rest, reading *how)
{
    const double from_zero = rest.least == 0;
    const char *count = cell_text(table, table->row, table->labels + 2);
    const bool fits = table->rows > 1 && !count[strspn(count, "0123456789")] &&
                      index_at(table, 0, 2) == (double)table->rows - 1 &&
                      index_at(table, 0, 0) >= rest.most[0] + from_zero &&
                      index_at(table, 0, 1) >= rest.most[1] + from_zero;
    if (fits && !rest.repeats_first) {
        reading_warn(how, "its first line is taken as the sizes and the count of entries; to say "
                          "so leave out the count, or if it is an entry move it down");
    }
    return fits;
}

static bool read_entry(cells *table, size_t row, double base, matrix *result)
{
    double value;
    source_blame(table->input, table->row[row].line->number);
    if (!has_indices(table, row, 3)) {
        return source_fail(table->input,
                           "a triplet is two whole numbers and a value; write 0 for zero");
    }
    return cells_scan(table, cell_text(table, &table->row[row], table->labels + 2), &value) &&
           matrix_store(table->input, result, index_at(table, row, 0) - base,
                        index_at(table, row, 1) - base, value);
}

bool triplets_read(cells *table, reading *how, matrix *result)
{
    extent found = measure_rest(table);
    const bool sized = starts_with_shape(table) || starts_with_sizes(table, found, how);
    if (!sized) {
        extend(&found, index_at(table, 0, 0), index_at(table, 0, 1));
    }
    const double base = found.least > 0;
    double rows = sized ? index_at(table, 0, 0) : found.most[0] + 1 - base;
    double cols = sized ? index_at(table, 0, 1) : found.most[1] + 1 - base;
    if (!sized && how->wanted == CONTENT_SYMMETRIC) {
        rows = cols = fmax(rows, cols);
    }
    if (base > 0 && table->header && is_headed(table, 0, "row", "row")) {
        reading_warn(how, "its indices are taken to count from 1, since none is 0");
    }
    how->shape_is_guessed = !sized;
    bool ok = matrix_set_shape(table->input, result, rows, cols);
    for (size_t row = sized; ok && row < table->rows; row++) {
        ok = read_entry(table, row, base, result);
    }
    return ok;
}
