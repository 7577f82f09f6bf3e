/* R and pandas write the row names by default, and show it in the header: they leave that column's
 * name empty, or leave it out. pandas numbers the columns that have no name. */
#include "labels.h"

#include "dialect.h"
#include "triplets.h"

#include <math.h>
#include <string.h>
#include <strings.h>
#include <sys/param.h>

/* What holds for every cell of a column, or for each and the one above it. */
typedef struct column_kind {
    bool empty, names, quoted;   /* the last: unlike the values beside it */
    bool numbers, whole, digits; /* the last: written as integers */
    bool increasing, consecutive, changing;
} column_kind;

static bool is_digits(const char *text)
{
    return *text && !text[strspn(text, "0123456789")];
}

static column_kind survey(const cells *table, size_t from_row, size_t column)
{
    column_kind kind = {true, true, column == 0, true, true, true, true, true, true};
    double above = NAN;
    for (size_t i = from_row; i < table->rows; i++) {
        const table_row *row = &table->row[i];
        const char *text = cell_text(table, row, column);
        const double value = cell_number(table, row, column);
        kind.empty &= !*text;
        kind.names &= isnan(value) && is_name(text);
        kind.quoted &= row->quoted && !row->all_quoted;
        kind.numbers &= !isnan(value);
        kind.whole &= value >= 0 && value == floor(value);
        kind.digits &= is_digits(text);
        kind.increasing &= i == from_row || value > above;
        kind.consecutive &= i == from_row ? value == 0 || value == 1 : value == above + 1;
        kind.changing &= value != above;
        above = value;
    }
    return kind;
}

static bool could_label(column_kind kind)
{
    return !kind.empty && (!kind.numbers || kind.digits || kind.increasing || kind.quoted);
}

/* Whether the row reads 0, 1, 2 ... from that column on. */
static bool is_numbering(const cells *table, const table_row *row, size_t from)
{
    bool numbering = row->count > from;
    for (size_t j = from; numbering && j < row->count; j++) {
        numbering =
            is_digits(cell_text(table, row, j)) && cell_number(table, row, j) == (double)(j - from);
    }
    return numbering;
}

static bool has_fractions(const cells *table, size_t from_row, size_t from_column, bool all)
{
    for (size_t i = from_row; i < table->rows; i++) {
        for (size_t j = from_column; j < table->row[i].count; j++) {
            if ((strpbrk(cell_text(table, &table->row[i], j), ".,eE") != NULL) != all) {
                return !all;
            }
        }
    }
    return all;
}

static bool resembles_index(const cells *table, size_t column, column_kind kind)
{
    return (kind.whole && kind.increasing) ||
           (kind.digits && kind.changing && has_fractions(table, 0, column + 1, false));
}

/* Whether the first row, though it has numbers, names the columns beside an index. */
static bool heads_an_index(const cells *table)
{
    const table_row *first = &table->row[0];
    const table_row *second = &table->row[1];
    size_t column = 0;
    while (column < second->count && !*cell_text(table, second, column)) {
        column++;
    }
    const column_kind below = survey(table, 1, column);
    const char *corner = cell_text(table, first, column);
    if (table->header && table->header->count == second->count && first->count < second->count) {
        return false; /* it lacks a value */
    }
    if (first->count < second->count && table->row[table->rows - 1].count == second->count) {
        const bool one_short = first->count + 1 == second->count;
        return could_label(below) &&
               ((first->quoted && one_short) ||
                (table->tabbed && first->line->tabs > second->line->tabs) ||
                (is_numbering(table, first, 0) && ((below.digits && one_short) || below.names)));
    }
    return could_label(below) &&
           (!*corner || (is_name(corner) && below.numbers && is_numbering(table, first, 1)));
}

/* A header with too few names could also be a title, unless its form says otherwise. */
static bool omits_name(const cells *table, const reading *how, size_t column, column_kind kind)
{
    const table_row *header = table->header;
    const table_row *first = table->row;
    if (!header || header->count + column >= first->count || !could_label(kind)) {
        return false;
    }
    if ((table->tabbed && header->line->tabs > first->line->tabs + column) ||
        is_numbering(table, header, 0) ||
        (header->quoted && kind.quoted && (kind.digits || !kind.numbers))) {
        return true;
    }
    const bool set_off = header->line->indented && !first->line->indented;
    const bool is_sentence = !header->quoted && strchr(cell_text(table, header, 0), ' ');
    return header->count + 1 == first->count && !is_sentence && kind.digits && table->rows > 1 &&
           (kind.consecutive || (set_off && resembles_index(table, column, kind))) &&
           !(how->said & (SAID_DENSE | SAID_WRAPPED)) && !triplets_possible(table);
}

static bool is_unnamed(const cells *table, size_t column)
{
    const char *name = table->header ? cell_text(table, table->header, column) : "?";
    return (!*name && column < table->header->count) || strncmp(name, "Unnamed: ", 9) == 0;
}

static bool holds_labels(const cells *table, const reading *how, size_t column)
{
    const column_kind kind = survey(table, 0, column);
    return kind.empty || (kind.names && (table->header || table->rows > 1)) ||
           (is_unnamed(table, column) && could_label(kind)) || omits_name(table, how, column, kind);
}

void labels_find(cells *table, const reading *how)
{
    const bool said_header =
        how->said & SAID_HEADER && (!table->header || is_numbering(table, table->row, 0));
    if (table->rows > 1 && (said_header || heads_an_index(table))) {
        cells_raise_header(table);
    }
    const size_t width = MAX(table->row[0].count, table->row[table->rows - 1].count);
    while (table->labels + 1 < width && holds_labels(table, how, table->labels)) {
        table->labels++;
    }
    const bool indexed = table->labels > 0 && *cell_text(table, table->row, table->labels - 1);
    if (how->said & SAID_INDEX && !indexed && table->labels + 1 < width) {
        table->labels++;
    }
    if (how->wanted != CONTENT_VECTORS && !(how->said & SAID_DENSE) && table->rows > 1 &&
        labels_suspect_header(table, how) && has_fractions(table, 1, table->labels, true) &&
        table->rows != width - table->labels) {
        cells_raise_header(table);
    }
}

static bool is_named_as_index(const cells *table)
{
    static const char *const NAMES[] = {"index", "id", "node", "dof", "t", "time"};
    bool named = is_unnamed(table, table->labels);
    for (size_t i = 0; table->header && i < sizeof NAMES / sizeof *NAMES; i++) {
        named |= strcasecmp(cell_text(table, table->header, table->labels), NAMES[i]) == 0;
    }
    return named;
}

bool labels_suspect_index(const cells *table, const reading *how)
{
    if (how->said & SAID_INDEX || table->rows < 2 || table->row[0].count < table->labels + 2) {
        return false;
    }
    return is_named_as_index(table) ||
           resembles_index(table, table->labels, survey(table, 0, table->labels));
}

bool labels_suspect_header(const cells *table, const reading *how)
{
    const table_row *first = table->row;
    const bool headed = table->header && table->header->count + table->labels >= first->count;
    const bool counts = first->count == 1 && how->wanted == CONTENT_VECTORS &&
                        cell_number(table, first, 0) == (double)table->rows - 1;
    return table->rows > 1 && !(how->said & SAID_HEADER) &&
           (counts || (!headed && is_numbering(table, first, table->labels)));
}
