#include "cells.h"

#include "dialect.h"
#include "io/formats/entries.h"
#include "io/number.h"
#include "io/scan.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { MOST_TITLE_LINES = 20 };

static bool is_comment(const char *text)
{
    return *text == '%' || (*text == '#' && !is_missing_value(text));
}

/* Drops comments and rows of empty fields, and returns the separator that "sep=" declares. */
static char keep_content(cells *table)
{
    lines *text = &table->text;
    char declared = 0;
    size_t kept = 0;
    for (size_t i = 0; i < text->count; i++) {
        char *line = text->line[i].text;
        const bool declares = kept == 0 && strncasecmp(line, "sep=", 4) == 0;
        const bool empty = !line[strspn(line, " \t,;\"")];
        if (declares) {
            declared = (char)(line[4] == '\t' || !line[4] ? ' ' : line[4]);
        }
        if (empty && !table->last_gap) {
            table->last_gap = text->line[i].number;
        }
        if (declares || empty || is_comment(line)) {
            free(line);
        } else {
            text->line[kept] = text->line[i];
            text->line[kept++].gap_before = table->last_gap;
            table->last_gap = 0;
        }
    }
    text->count = kept;
    return declared;
}

/* Of "&GROUP NAME = VALUES /", leaves the values, set apart by blanks. */
static bool unpack_namelist(cells *table)
{
    int names = 0;
    for (size_t i = 0; i < table->text.count; i++) {
        char *line = table->text.line[i].text;
        for (char *c = line; *c; c++) {
            names += *c == '=';
            *c = (char)(names == 0 || strchr("=,/", *c) ? ' ' : *c);
        }
        if (names > 1) {
            source_blame(table->input, table->text.line[i].number);
            return source_fail(table->input, "this Fortran namelist has several variables; write "
                                             "the one alone, with write (unit, *) b");
        }
    }
    keep_content(table);
    return true;
}

/* Cuts out the next field, without its blanks and quotes; NULL at the end of the line. */
static char *next_field(char **rest, char separator)
{
    char *field = *rest ? *rest + strspn(*rest, " \t") : NULL;
    if (!field || !*field || is_comment(field)) {
        return NULL;
    }
    char *end = field;
    for (bool quoted = false;
         *end && (quoted || (*end != separator && (separator != ' ' || *end != '\t'))); end++) {
        quoted ^= *end == '"';
    }
    *rest = *end ? end + 1 : NULL;
    *end = '\0';
    field += strspn(field, "\"' \t");
    while (end > field && strchr("\"' \t", end[-1])) {
        *--end = '\0';
    }
    return field;
}

static char last_mark(const char *text)
{
    size_t length = strlen(text);
    while (length > 1 && strchr(" \t,;", text[length - 1])) {
        length--;
    }
    return text[length - 1];
}

static bool split(cells *table, const text_line *line, char separator, table_row *row)
{
    *row = (table_row){line, table->fields, .quoted = line->text[0] == '"'};
    row->all_quoted = row->quoted && last_mark(line->text) == '"';
    const char end = line->text[strlen(line->text) - 1];
    row->open = table->delimited && (end == '\t' || (end == separator && end != ' '));
    char *rest = line->text;
    for (char *field; (field = next_field(&rest, separator));) {
        if (table->fields == table->capacity) {
            table->capacity = 2 * table->capacity + 256;
            char **longer = reallocarray(table->field, table->capacity, sizeof *longer);
            if (!longer) {
                return source_fail(table->input, "out of memory");
            }
            table->field = longer;
        }
        table->field[table->fields++] = field;
        row->leading_empty += row->count == 0 && !*field;
        row->count = *field ? table->fields - row->first : row->count;
    }
    return true;
}

/* Between tabs, a name may hold blanks. */
static bool split_all(cells *table, size_t first, char separator)
{
    const lines *text = &table->text;
    table->tabbed = separator == ' ' && strchr(text->line[first].text, '\t');
    table->delimited = separator != ' ' || table->tabbed;
    const size_t from = first - (first > 0);
    table->storage = calloc(text->count - from, sizeof *table->storage);
    if (!table->storage) {
        return source_fail(table->input, "out of memory");
    }
    table->header = first > 0 ? table->storage : NULL;
    table->row = table->storage + (first > 0);
    table->rows = text->count - first;
    bool ok = true;
    for (size_t i = from; ok && i < text->count; i++) {
        const char *line = text->line[i].text;
        bool named = table->tabbed && (i < first || (strchr(line, '\t') && is_name(line)));
        ok = split(table, &text->line[i], (char)(named ? '\t' : separator),
                   &table->storage[i - from]);
    }
    return ok;
}

bool cells_read(source *input, reading *how, cells *table)
{
    *table = (cells){.input = input};
    lines *text = &table->text;
    if (!lines_read(input, text)) {
        return false;
    }
    const char declared = keep_content(table);
    table->is_namelist = text->count > 0 && text->line[0].text[0] == '&' &&
                         strchr(text->line[text->count - 1].text, '/');
    if (table->is_namelist && !unpack_namelist(table)) {
        return false;
    }
    size_t first = 0;
    while (first < text->count && first < MOST_TITLE_LINES && !line_starts_rows(text, first)) {
        first++;
    }
    if (first == text->count || first == MOST_TITLE_LINES) {
        source_blame(input, text->count > 0 ? text->line[0].number : 0);
        return text->count == 0
                   ? source_fail(input, "the file is empty")
                   : source_fail(input, "no line of numbers follows '%.40s'", text->line[0].text);
    }
    const char separator = dialect_separator(input, how, text, first, declared);
    return separator && split_all(table, first, separator);
}

void cells_free(cells *table)
{
    lines_free(&table->text);
    free(table->field);
    free(table->storage);
}

char *cell_text(const cells *table, const table_row *row, size_t column)
{
    static char nothing[1];
    return column < row->count ? table->field[row->first + column] : nothing;
}

/* Makes a decimal comma a point, and returns where it was. */
static char *replace_comma(char *field)
{
    char *comma = strchr(field, ',');
    if (!comma || strchr(comma + 1, ',')) {
        return NULL;
    }
    *comma = '.';
    return comma;
}

double cell_number(const cells *table, const table_row *row, size_t column)
{
    char *field = cell_text(table, row, column);
    char *comma = replace_comma(field);
    double value;
    bool parsed = number_parse(field, strlen(field), &value);
    if (comma) {
        *comma = ',';
    }
    return parsed ? value : NAN;
}

bool cells_scan(cells *table, char *field, double *value)
{
    table->point |= strchr(field, '.') != NULL;
    table->comma |= strchr(field, ',') != NULL;
    if (table->point && table->comma) {
        return source_fail(table->input,
                           "at '%.40s', numbers have had both points and commas; write them "
                           "one way, with nothing between thousands",
                           field);
    }
    replace_comma(field);
    size_t length = strlen(field);
    if (length > 1 && strpbrk(field + 1, "+-") && strchr("ij)", field[length - 1])) {
        return refuse_complex(table->input);
    }
    const char *cursor = field;
    return scan_real(table->input, &cursor, value) &&
           (!*cursor || source_fail(table->input, "'%.40s' is not one number", field));
}

void cells_raise_header(cells *table)
{
    table->header = table->row++;
    table->rows--;
}
