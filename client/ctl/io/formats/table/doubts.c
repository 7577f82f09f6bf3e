#include "doubts.h"

#include "columns.h"
#include "labels.h"
#include "triplets.h"

#include <string.h>
#include <strings.h>

/* Whether the header has a name for each column of values. */
static bool names_columns(const cells *table)
{
    const table_row *header = table->header;
    return header && (header->count == table->row[0].count ||
                      header->count + table->labels == table->row[0].count);
}

static bool is_named_as_index(const cells *table)
{
    static const char *const NAMES[] = {"",    "i",    "id",  "idx", "index",
                                        "row", "node", "dof", "t",   "time"};
    const bool aligned = table->header && table->header->count == table->row[0].count;
    bool named = false;
    for (size_t i = 0; aligned && i < sizeof NAMES / sizeof *NAMES; i++) {
        named |= strcasecmp(cell_text(table, table->header, table->labels), NAMES[i]) == 0;
    }
    return named;
}

static bool could_have_index(const cells *table, const reading *how)
{
    return !(how->said & SAID_INDEX) && table->rows > 1 &&
           table->row[0].count > table->labels + 1 &&
           (is_named_as_index(table) || header_is_short(table) ||
            (!labels_include_index(table) && column_resembles_index(table, table->labels)));
}

static bool could_have_header(const cells *table, const reading *how)
{
    return table->rows > 1 && !(how->said & SAID_HEADER) &&
           (first_row_gives_sizes(table) ||
            (!names_columns(table) && row_is_numbering(table, table->row, table->labels)));
}

/* A list of entries has several rows in it, and zeros at most to give the shape. */
static bool could_be_triplets(const cells *table)
{
    if (!triplets_possible(table)) {
        return false;
    }
    size_t zeros = 0;
    for (size_t i = 0; i + 1 < table->rows; i++) {
        zeros += cell_number(table, &table->row[i], table->labels + 2) == 0;
    }
    const column_kind first = column_survey(table, 0, table->labels);
    return first.span > 0 && (zeros == 0 || first.span > 1);
}

static void doubt_columns(const cells *table, reading *how)
{
    const char *role = how->role;
    const bool index = could_have_index(table, how);
    if (could_be_triplets(table)) {
        reading_warn(how,
                     "its three columns are taken as values, but could be triplets (row, column, "
                     "value); give --triplets=%s if they are, %s%s%sor --dense=%s",
                     role, index ? "--index-column=" : "", index ? role : "",
                     index ? " if the first is an index, " : "", role);
    } else if (index) {
        reading_warn(how,
                     "its first column is taken as values, but could be an index; give "
                     "--index-column=%s to drop it, or --dense=%s to keep it",
                     role, role);
    } else if (how->said & SAID_TRIPLETS && table->row[0].count > table->labels + 2) {
        reading_warn(how, "it does not start with a triplet, so it is taken as dense");
    }
}

/* pandas writes NaN as nothing, so a whole row or column of it looks like a spreadsheet's margin.
 */
static void doubt_missing_values(const cells *table, reading *how)
{
    long long gap = how->may_have_header ? table->last_gap : 0;
    for (size_t i = table->rows; i-- > (table->header ? 0 : 1);) {
        gap = table->row[i].line->gap_before ? table->row[i].line->gap_before : gap;
    }
    if (gap) {
        reading_warn(how, "line %lld has only empty fields, and is skipped; write 0 for zero", gap);
    }
    const table_row *header = table->header;
    const bool aligned = header && header->count >= table->row[0].count && table->delimited;
    for (size_t j = 0; aligned && j < header->count; j++) {
        const char *name = cell_text(table, header, j);
        if (*name && !*cell_text(table, table->row, j)) {
            reading_warn(how, "the column '%.40s' has no values, and is skipped", name);
            break;
        }
    }
}

void doubts_note(const cells *table, reading *how, const matrix *result)
{
    const bool settled = how->said & SAID_DENSE ||
                         (how->wanted == CONTENT_SYMMETRIC && result->rows == result->cols);
    if (!settled) {
        how->may_have_header = could_have_header(table, how);
        how->may_be_wrapped = table->labels == 0 && !(names_columns(table) && result->cols > 1);
        doubt_columns(table, how);
    }
    if (how->may_have_header && how->wanted != CONTENT_VECTORS) {
        reading_doubt_header(how);
    }
    doubt_missing_values(table, how);
    if (table->header && table->header->count == 2 &&
        strcmp(cell_text(table, table->header, 1), "=") == 0) {
        reading_warn(how, "it looks like Octave's or MATLAB's printout, which has few digits; save "
                          "it with save -v7 file.mat A");
    }
}
