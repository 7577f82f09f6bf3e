/* R and pandas write the row names by default, and show it in the header: they leave that column's
 * name empty, or leave it out. A header that is only short could also be a title. */
#include "labels.h"

#include "columns.h"
#include "dialect.h"
#include "triplets.h"

#include <string.h>
#include <sys/param.h>

static size_t width_of(const cells *table)
{
    return MAX(table->row[0].count, table->row[table->rows - 1].count);
}

/* Between tabs, the empty names at the start of a line look like indentation. */
static bool leaves_names_empty(const cells *table, const table_row *header, const table_row *row)
{
    return table->tabbed && header->line->tabs > row->line->tabs &&
           header->count + header->line->tabs - row->line->tabs == row->count;
}

/* Whether the first row, though it has numbers, names the columns beside an index. */
static bool heads_an_index(const cells *table)
{
    const table_row *first = &table->row[0];
    const table_row *last = &table->row[table->rows - 1];
    size_t column = 0;
    while (column < last->count && !*cell_text(table, last, column)) {
        column++;
    }
    const column_kind below = column_survey(table, 1, column);
    const bool is_index = !below.numbers || below.integers || below.increasing;
    const char *corner = cell_text(table, first, column);
    if (below.empty || (table->header && table->header->count == last->count && first->open)) {
        return false;
    }
    if (first->count >= last->count) {
        const bool numbered = row_is_numbering(table, first, MAX(first->leading_empty, 1));
        return *corner ? is_name(corner) && below.numbers && numbered : is_index || numbered;
    }
    if (table->row[1].count != last->count) {
        return false;
    }
    const bool one_short = first->count + 1 == last->count;
    const bool set_off = first->line->indented && !last->line->indented;
    return leaves_names_empty(table, first, last) || (first->quoted && one_short && is_index) ||
           (row_is_numbering(table, first, 0) &&
            (set_off || below.names || (one_short && below.integers)));
}

static void find_header(cells *table, const reading *how)
{
    if (table->rows < 2) {
        return;
    }
    if (first_row_gives_sizes(table) && table->row[0].count != table->row[1].count &&
        !triplets_possible(table)) {
        cells_raise_header(table);
        table->header = NULL;
    } else if ((how->said & SAID_HEADER &&
                (!table->header || row_is_numbering(table, table->row, 0))) ||
               heads_an_index(table)) {
        cells_raise_header(table);
    }
}

static bool header_shows_index(const cells *table, size_t column, column_kind kind)
{
    const table_row *header = table->header;
    const size_t width = width_of(table);
    const char *name = cell_text(table, header, column);
    if (strncmp(name, "Unnamed: ", 9) == 0) {
        return true;
    }
    if (column < header->leading_empty) { /* R also leaves a column of values unnamed, in quotes */
        const bool could_be_values = header->quoted || header->count != width;
        return !could_be_values || kind.quoted || kind.integers || !kind.numbers;
    }
    if (header->count + column >= width) {
        return false;
    }
    return leaves_names_empty(table, header, table->row) || row_is_numbering(table, header, 0) ||
           (header->quoted && kind.quoted);
}

static bool holds_labels(const cells *table, size_t column)
{
    const column_kind kind = column_survey(table, 0, column);
    return kind.empty || (kind.names && (table->header || table->rows > 1)) ||
           (table->header && header_shows_index(table, column, kind));
}

/* As pandas' is, between blanks, by its empty names. */
static bool header_is_set_off(const cells *table)
{
    return table->header->line->indented && !table->row->line->indented;
}

bool header_is_short(const cells *table)
{
    const table_row *header = table->header;
    if (!header || header->count + table->labels >= width_of(table)) {
        return false;
    }
    const bool one_short = header->count + table->labels + 1 == width_of(table);
    const bool is_sentence =
        !header->quoted && !table->tabbed && strchr(cell_text(table, header, 0), ' ');
    return (one_short || header_is_set_off(table)) && !is_sentence;
}

bool labels_include_index(const cells *table)
{
    return table->labels > 0 && *cell_text(table, table->row, table->labels - 1);
}

static void guess_labels(cells *table, reading *how)
{
    if (!(how->said & SAID_INDEX) && header_is_short(table) && !triplets_possible(table) &&
        column_survey(table, 0, table->labels).integers &&
        column_resembles_index(table, table->labels)) {
        reading_warn(how,
                     "its first column is taken as an index, since the header has too few "
                     "names; give --index-column=%s to say so, or --dense=%s to keep it",
                     how->role, how->role);
        table->labels++;
    }
    const size_t cols = width_of(table) - table->labels;
    const bool may_lack_header =
        how->wanted != CONTENT_VECTORS && !table->header && table->rows > 1 && table->rows != cols;
    if (may_lack_header && row_is_numbering(table, table->row, table->labels) &&
        count_spellings(table, 1, table->labels).integers == 0) {
        reading_guess_header(how);
        cells_raise_header(table);
    }
}

void labels_find(cells *table, reading *how)
{
    find_header(table, how);
    const size_t width = width_of(table);
    while (table->labels + 1 < width && holds_labels(table, table->labels)) {
        table->labels++;
    }
    while (how->said & SAID_INDEX && table->labels + 1 < width &&
           (!labels_include_index(table) || (header_is_short(table) && header_is_set_off(table)))) {
        table->labels++;
    }
    if (!(how->said & (SAID_DENSE | SAID_WRAPPED))) {
        guess_labels(table, how);
    }
}
