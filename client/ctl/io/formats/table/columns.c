#include "columns.h"

#include "dialect.h"

#include <math.h>
#include <string.h>

static bool is_integer(const char *text)
{
    text += *text == '-';
    return *text && !text[strspn(text, "0123456789")];
}

column_kind column_survey(const cells *table, size_t from_row, size_t column)
{
    column_kind kind = {.quoted = column == 0};
    kind.empty = kind.names = kind.numbers = kind.whole = kind.integers = true;
    kind.increasing = kind.changing = kind.evenly_spaced = true;
    double above = NAN;
    double step = NAN;
    double sum = 0;
    double least = NAN;
    double largest = NAN;
    for (size_t i = from_row; i < table->rows; i++) {
        const table_row *row = &table->row[i];
        const char *text = cell_text(table, row, column);
        const double value = cell_number(table, row, column);
        kind.empty &= !*text;
        kind.names &= isnan(value) && is_name(text);
        kind.numbers &= !isnan(value);
        kind.quoted &= row->quoted && !row->all_quoted;
        kind.whole &= value == floor(value);
        kind.integers &= is_integer(text);
        kind.increasing &= i == from_row || value > above;
        kind.changing &= value != above;
        kind.evenly_spaced &= i < from_row + 2 || fabs(value - above - step) < 1e-3 * fabs(step);
        least = fmin(least, value);
        largest = fmax(largest, value);
        sum += value;
        step = value - above;
        above = value;
    }
    kind.span = largest - least;
    kind.balanced = 2 * sum == (double)(table->rows - from_row) * (least + largest);
    return kind;
}

spellings count_spellings(const cells *table, size_t from_row, size_t from_column)
{
    spellings found = {0};
    for (const table_row *row = table->row + from_row; row < table->row + table->rows; row++) {
        for (size_t j = from_column; j < row->count; j++) {
            *(is_integer(cell_text(table, row, j)) ? &found.integers : &found.fractions) += 1;
        }
    }
    return found;
}

bool column_resembles_index(const cells *table, size_t column)
{
    const column_kind kind = column_survey(table, 0, column);
    if (table->rows < 2 || !kind.numbers || !kind.changing) {
        return false;
    }
    const bool sorted = kind.increasing && (kind.whole || (kind.evenly_spaced && table->rows > 2));
    const bool shuffled = kind.whole && kind.balanced && kind.span == (double)table->rows - 1;
    return sorted || shuffled ||
           (kind.integers && count_spellings(table, 0, column + 1).fractions > 0);
}

bool row_is_numbering(const cells *table, const table_row *row, size_t from_column)
{
    bool numbering = row->count > from_column;
    for (size_t j = from_column; numbering && j < row->count; j++) {
        numbering = is_integer(cell_text(table, row, j)) &&
                    cell_number(table, row, j) == (double)(j - from_column);
    }
    return numbering;
}

bool first_row_gives_sizes(const cells *table)
{
    const table_row *first = table->row;
    if (table->rows < 2 || first->count > 2 ||
        cell_number(table, first, 0) != (double)table->rows - 1) {
        return false;
    }
    return (first->count == 2 ? cell_number(table, first, 1) : 1) == (double)first[1].count;
}
