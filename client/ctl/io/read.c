#include "read.h"

#include "formats/foreign.h"
#include "formats/formats.h"

#include <string.h>
#include <unistd.h>

typedef enum format {
    MARKET,
    TABLE,
    NPY,
    PETSC,
    PETSC_ASCII,
    FREEFEM_MATRIX,
    FREEFEM_ARRAYS,
    NPZ, /* from here on, they have variables */
    MATLAB,
    OCTAVE,
} format;

#define MAGIC(text) text, sizeof(text) - 1

static const struct {
    const char *bytes;
    size_t length;
    format format;
} SIGNATURES[] = {
    {MAGIC("\x93NUMPY"), NPY},
    {MAGIC("PK\3\4"), NPZ},
    {MAGIC("PK\5\6"), NPZ},
    {MAGIC("\0\x12\x7b"), PETSC},
    {MAGIC("\0\0\0\0\0\x12\x7b"), PETSC},
};

static bool starts_with(const char *text, const char *prefix)
{
    return strncmp(text, prefix, strlen(prefix)) == 0;
}

/* Its sizes end in a tab, and its values start with one. */
static bool is_freefem_array(const char *text)
{
    const size_t sizes = strspn(text, "0123456789 ");
    const char *end = text + sizes + (text[sizes] == '\t');
    const size_t line_end = strspn(end, "\r\n");
    return sizes > 0 && text[sizes] == '\t' && line_end > 0 && end[line_end] == '\t';
}

static format recognise_text(const char *text)
{
    text += strspn(text, " \t\r\n");
    const char *comment = *text == '#' ? text + 1 + strspn(text + 1, " ") : "";
    if (starts_with(comment, "HashMatrix Matrix") ||
        starts_with(comment, "Sparse Matrix (Morse)")) {
        return FREEFEM_MATRIX;
    }
    if (starts_with(comment, "Created by Octave") ||
        (strstr(text, "# name: ") && strstr(text, "\n# type: ") &&
         (strstr(text, "\n# rows: ") || strstr(text, "\n# ndims: ")))) {
        return OCTAVE;
    }
    if (starts_with(text + (*text == '%'), "Vec Object:") || starts_with(text, "Process [0]")) {
        return PETSC_ASCII;
    }
    /* A banner that is out of place or misspelt must not pass for a comment above a table. */
    const bool has_banner = strcasestr(text, "%MatrixMarket") ||
                            strcasestr(text, "matrix coordinate") ||
                            strcasestr(text, "matrix array");
    return has_banner ? MARKET : is_freefem_array(text) ? FREEFEM_ARRAYS : TABLE;
}

static format recognise(const char *start, size_t length)
{
    for (size_t i = 0; i < sizeof SIGNATURES / sizeof *SIGNATURES; i++) {
        if (length >= SIGNATURES[i].length &&
            memcmp(start, SIGNATURES[i].bytes, SIGNATURES[i].length) == 0) {
            return SIGNATURES[i].format;
        }
    }
    return matlab_recognise(start, length) ? MATLAB : recognise_text(start);
}

/* If it is no table, its look may tell what it is. */
static bool read_plain(source *input, reading *how, const char *text, matrix *result)
{
    char start[4096];
    snprintf(start, sizeof start, "%s", text);
    if (table_read(input, how, result)) {
        return true;
    }
    const char *advice = foreign_text(start);
    if (advice) {
        source_retract(input, NULL);
        source_fail(input, "this is %s", advice);
    }
    return false;
}

static bool read_source(source *input, reading *how, const char *variable, matrix *result)
{
    size_t length;
    const char *start = source_peek(input, &length);
    const format found = recognise(start, length);
    const char *advice = found == TABLE || found == MARKET ? foreign_format(start, length) : NULL;
    if (advice) {
        return source_fail(input, "this is %s", advice);
    }
    if (variable && found < NPZ) {
        return source_fail(input, "only .mat and .npz files have variables, such as '%s'",
                           variable);
    }
    switch (found) {
    case MARKET:
        return market_read(input, result);
    case NPY:
        return npy_read(input, result);
    case PETSC:
        return petsc_read(input, how, result);
    case PETSC_ASCII:
        return petsc_read_ascii(input, how, result);
    case FREEFEM_MATRIX:
        return freefem_read_matrix(input, result);
    case FREEFEM_ARRAYS:
        return freefem_read_arrays(input, result);
    case NPZ:
        return npz_read(input, variable, result);
    case MATLAB:
        return matlab_read(input, how, variable, result);
    case OCTAVE:
        return octave_read(input, variable, result);
    default:
        return read_plain(input, how, start, result);
    }
}

const char *split_variable(const char *path, char file[PATH_MAX])
{
    const char *colon = strrchr(path, ':');
    if (colon && colon[1] && access(path, F_OK) != 0 && !strchr(colon, '/') &&
        snprintf(file, PATH_MAX, "%.*s", (int)(colon - path), path) < PATH_MAX &&
        (strcmp(file, "-") == 0 || access(file, F_OK) == 0)) {
        return colon + 1;
    }
    snprintf(file, PATH_MAX, "%s", path);
    return NULL;
}

bool matrix_read(const char *path, reading *how, matrix *result, failure *why)
{
    char file[PATH_MAX];
    const char *variable = split_variable(path, file);
    *result = (matrix){0};
    source *input = source_open(variable ? file : path, why);
    if (!input) {
        return false;
    }
    const bool done = read_source(input, how, variable, result);
    source_close(input);
    return done;
}
