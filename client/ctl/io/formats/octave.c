/* Octave's text format, which its `save` writes by default. A variable is "# name:", "# type:",
 * more such keys, and its values; a struct or a cell is followed by the variables in it. */
#include "entries.h"
#include "formats.h"
#include "io/lines.h"
#include "io/scan.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { DEEPEST = 64, LONGEST_RANGE = 1 << 20 };

typedef struct variable {
    const char *name, *type;
    const text_line *values, *end;
    double rows, cols, rank, length, entries; /* the last two are -1 unless they are given */
    bool by_column;                           /* as are the values after "ndims" */
    bool maps_columns;                        /* of a permutation */
} variable;

static const char *after(const char *text, const char *prefix)
{
    size_t length = strlen(prefix);
    return strncmp(text, prefix, length) == 0 ? text + length + strspn(text + length, " ") : NULL;
}

static const char *key(const text_line *line, const char *name)
{
    return strchr("#%", line->text[0]) ? after(line->text + 1, name) : NULL;
}

static const char *key_or_empty(const text_line *line, const char *name)
{
    const char *text = key(line, name);
    return text ? text : "";
}

static bool starts_variable(const text_line *line, const text_line *end)
{
    return line + 1 < end && key(line, " name:") && key(line + 1, " type:");
}

static void take_key(const text_line *line, const char *name, double *value)
{
    const char *text = key(line, name);
    *value = text ? strtod(text, NULL) : *value;
}

static void take_dimensions(variable *found, const char *text)
{
    char *rest;
    found->rows = strtod(text, &rest);
    found->cols = 1;
    found->by_column = true;
    for (const char *from = NULL; from != rest;) {
        double size = strtod(from = rest, &rest);
        found->cols *= from != rest ? size : 1;
    }
}

static variable describe(const text_line *line, const text_line *end)
{
    variable found = {key_or_empty(line, " name:"),
                      key_or_empty(line + 1, " type:"),
                      .rows = 1,
                      .cols = 1,
                      .rank = 2,
                      .length = -1,
                      .entries = -1};
    const char *of_global = after(found.type, "global");
    found.type = of_global ? of_global : found.type;
    for (line += 2; line < end && !starts_variable(line, end); line++) {
        take_key(line, " rows:", &found.rows);
        take_key(line, " columns:", &found.cols);
        take_key(line, " size:", &found.rows);
        take_key(line, " size:", &found.cols);
        take_key(line, " nnz:", &found.entries);
        take_key(line, " length:", &found.length);
        take_key(line, " ndims:", &found.rank);
        found.maps_columns |= key(line, " orient: c") != NULL;
        if (key(line, " ndims:") && line + 1 < end) {
            take_dimensions(&found, (++line)->text);
        } else if (!found.values && !key(line, "")) {
            found.values = line;
        }
    }
    found.end = line;
    found.values = found.values ? found.values : line;
    return found;
}

static bool is_numeric(const variable *found)
{
    return strstr(found->type, "matrix") || strstr(found->type, "range") ||
           strcmp(found->type, "bool") == 0 ||
           (strstr(found->type, "scalar") && !strstr(found->type, "struct"));
}

static double children(const variable *found)
{
    return strcmp(found->type, "cell") == 0                     ? found->rows * found->cols
           : is_numeric(found) || strstr(found->type, "string") ? 0
                                                                : found->length;
}

typedef struct search {
    const char *wanted; /* or NULL for the only one */
    const text_line *next, *end;
    name_list names;
    variable chosen;
} search;

/* Passes one variable and all in it. `prefix` is NULL inside anything but a single struct. Like
 * Octave's `load`, it takes the last of a name. */
/* NOLINTNEXTLINE(misc-no-recursion): no deeper than DEEPEST */
static void visit(search *state, const char *prefix, int depth)
{
    const variable found = describe(state->next, state->end);
    char path[256];
    snprintf(path, sizeof path, "%s%s%s", prefix ? prefix : "", depth ? "." : "", found.name);
    const char *rest = state->wanted ? after(path, state->wanted) : NULL;
    if (prefix && is_numeric(&found)) {
        name_list_add(&state->names, path, strlen(path));
        if (!state->wanted || (rest && (!*rest || strcmp(rest, ".A") == 0))) {
            state->chosen = found;
        }
    }
    state->next = found.end;
    const bool opens = prefix && strcmp(found.type, "scalar struct") == 0;
    for (size_t k = 0; (double)k < children(&found) && state->next < state->end && depth < DEEPEST;
         k++) {
        visit(state, opens ? path : NULL, depth + 1);
    }
}

/* The numbers of a variable, whatever lines they are on. */
typedef struct stream {
    source *input;
    const text_line *line, *end;
    const char *rest;
} stream;

static bool has_more(stream *numbers)
{
    while (!numbers->rest[strspn(numbers->rest, " \t")] && numbers->line < numbers->end) {
        source_blame(numbers->input, numbers->line->number);
        numbers->rest = key(numbers->line, "") ? "" : numbers->line->text;
        numbers->line++;
    }
    return numbers->rest[strspn(numbers->rest, " \t")] != '\0';
}

static bool take(stream *numbers, double *value)
{
    return has_more(numbers) ? scan_real(numbers->input, &numbers->rest, value)
                             : source_fail(numbers->input, "the variable is cut short");
}

static bool read_range(stream *numbers, matrix *result)
{
    double base = 0;
    double limit = 0;
    double step = 0;
    if (!take(numbers, &base) || !take(numbers, &limit) || !take(numbers, &step)) {
        return false;
    }
    const double count = floor((limit - base) / step * (1 + 1e-15)) + 1;
    bool ok = (count >= 1 && count <= LONGEST_RANGE) ||
              source_fail(numbers->input, "this range must be saved as a matrix: b = b(:)");
    ok = ok && matrix_set_shape(numbers->input, result, 1, count);
    for (int64_t k = 0; ok && k < result->cols; k++) {
        ok = matrix_store(numbers->input, result, 0, (double)k, base + (double)k * step);
    }
    return ok;
}

static bool read_entries(stream *numbers, const variable *found, matrix *result)
{
    const bool sparse = found->entries >= 0;
    const bool diagonal = strstr(found->type, "diagonal");
    const bool permutation = strstr(found->type, "permutation");
    const double count = sparse                    ? found->entries
                         : diagonal || permutation ? fmin(found->rows, found->cols)
                                                   : (double)(result->rows * result->cols);
    const int64_t run = found->by_column ? result->rows : result->cols;
    bool ok = true;
    for (int64_t k = 0; ok && (double)k < count; k++) {
        double i = (double)k + 1;
        double j = i;
        double value = 1;
        if (sparse) {
            ok = take(numbers, &i) && take(numbers, &j);
        } else if (permutation) {
            ok = take(numbers, found->maps_columns ? &i : &j);
        } else if (!diagonal) {
            const int64_t major = k / run;
            i = 1 + (double)(found->by_column ? k % run : major);
            j = 1 + (double)(found->by_column ? major : k % run);
        }
        ok = ok && (permutation || take(numbers, &value)) &&
             matrix_store(numbers->input, result, i - 1, j - 1, value);
    }
    return ok;
}

static bool read_variable(source *input, const variable *found, matrix *result)
{
    stream numbers = {input, found->values, found->end, ""};
    if (strstr(found->type, "complex")) {
        return refuse_complex(input);
    }
    if (found->rank != 2) {
        return source_fail(input, "'%s' has more than two dimensions", found->name);
    }
    const bool ok = strstr(found->type, "range")
                        ? read_range(&numbers, result)
                        : matrix_set_shape(input, result, found->rows, found->cols) &&
                              read_entries(&numbers, found, result);
    return ok && (!has_more(&numbers) ||
                  source_fail(input, "'%s' has more values than its sizes call for", found->name));
}

bool octave_read(source *input, const char *variable_name, matrix *result)
{
    lines text;
    bool ok = lines_read(input, &text) && text.count > 0;
    search state = {variable_name, text.line, ok ? text.line + text.count : text.line,
                    .names = {.count = 0}};
    while (state.next < state.end && !starts_variable(state.next, state.end)) {
        state.next++;
    }
    while (state.next < state.end) {
        visit(&state, "", 0);
    }
    source_blame(input, 0);
    ok = state.chosen.name && (variable_name || state.names.count == 1)
             ? read_variable(input, &state.chosen, result)
             : refuse_unnamed(input, &state.names);
    lines_free(&text);
    return ok;
}
