#include "read.h"

#include "formats/formats.h"

#include <limits.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

typedef enum format { MARKET, TABLE, NPY, NPZ, MATLAB, PETSC, FOREIGN } format;

typedef struct signature {
    const char *bytes;
    size_t length;
    format format;
    const char *advice;
} signature;

#define MAGIC(text) text, sizeof(text) - 1

static const signature SIGNATURES[] = {
    {MAGIC("\x93NUMPY"), NPY, NULL},
    {MAGIC("PK\3\4"), NPZ, NULL},
    {MAGIC("PK\5\6"), NPZ, NULL},
    {MAGIC("MATLAB 5.0 MAT"), MATLAB, NULL},
    {MAGIC("MATLAB 7.3 MAT"), MATLAB, NULL},
    {MAGIC("\0\x12\x7b"), PETSC, NULL},
    {MAGIC("\0\0\0\0\0\x12\x7b"), PETSC, NULL},
    {MAGIC("# Created by Octave"), FOREIGN, "Octave's text format; save it with -v7"},
    {MAGIC("\x89HDF"), FOREIGN, "an HDF5 file; save the array as .npy, .npz or .mat"},
    {MAGIC("BZh"), FOREIGN, "compressed with bzip2; unpack it, or use gzip"},
    {MAGIC("\xfd"
           "7zXZ"),
     FOREIGN, "compressed with xz; unpack it, or use gzip"},
    {MAGIC("\x28\xb5\x2f\xfd"), FOREIGN, "compressed with zstd; unpack it, or use gzip"},
};

/* Version 4 has no signature, but starts with five small numbers and a name. */
static bool is_old_matlab(const char *start, size_t length)
{
    uint32_t fields[5];
    if (length < sizeof fields + 2) {
        return false;
    }
    memcpy(fields, start, sizeof fields);
    return fields[0] <= 52 && fields[3] <= 1 && fields[4] >= 2 && fields[4] <= 64;
}

/* Its third line starts with a type such as RSA, and its fourth has Fortran formats. */
static bool is_harwell_boeing(const char *text)
{
    for (int line = 0; line < 2 && text; line++) {
        text = strchr(text, '\n');
        text = text ? text + 1 : NULL;
    }
    const char *next = text ? strchr(text, '\n') : NULL;
    return next && next - text > 4 && strchr("RPCIQrpciq", text[0]) &&
           strchr("SUHZRsuhzr", text[1]) && strchr("AEae", text[2]) && text[3] == ' ' &&
           next[1 + strspn(next + 1, " ")] == '(';
}

static format recognise(source *input, content wanted, const char **advice)
{
    size_t length;
    const char *start = source_peek(input, &length);
    for (const signature *S = SIGNATURES; S < SIGNATURES + sizeof SIGNATURES / sizeof *S; S++) {
        if (length >= S->length && memcmp(start, S->bytes, S->length) == 0) {
            *advice = S->advice;
            return S->format;
        }
    }
    if (length > 262 && memcmp(start + 257, "ustar", 5) == 0) {
        *advice = "a tar archive; unpack it, and give the .mtx file inside";
        return FOREIGN;
    }
    if (is_harwell_boeing(start)) {
        *advice = "a Harwell-Boeing or Rutherford-Boeing file; get the Matrix Market version, or "
                  "convert it with scipy.io.hb_read and mmwrite";
        return FOREIGN;
    }
    if (is_old_matlab(start, length)) {
        return MATLAB;
    }
    /* A banner that is out of place or misspelt must not pass for a comment above a table. */
    bool has_banner = strcasestr(start, "%MatrixMarket") ||
                      strcasestr(start, "matrix coordinate") || strcasestr(start, "matrix array");
    return has_banner || wanted == CONTENT_MATRIX ? MARKET : TABLE;
}

bool matrix_read_source(source *input, content wanted, const char *variable, matrix *result)
{
    const char *advice = NULL;
    format found = recognise(input, wanted, &advice);
    if (variable && found != NPZ && found != MATLAB && found != FOREIGN) {
        return source_fail(input, "only .mat and .npz files have variables, such as '%s'",
                           variable);
    }
    switch (found) {
    case MARKET:
        return market_read(input, result);
    case TABLE:
        return table_read(input, result);
    case NPY:
        return npy_read(input, result);
    case NPZ:
        return npz_read(input, variable, result);
    case MATLAB:
        return matlab_read(input, variable, result);
    case PETSC:
        return petsc_read(input, wanted, result);
    default:
        return source_fail(input, "this is %s", advice);
    }
}

bool matrix_read(const char *path, content wanted, matrix *result, failure *why)
{
    char file[PATH_MAX];
    const char *colon = strrchr(path, ':');
    const char *variable = NULL;
    if (colon && colon[1] && access(path, F_OK) != 0 && !strchr(colon, '/') &&
        snprintf(file, sizeof file, "%.*s", (int)(colon - path), path) < PATH_MAX &&
        (strcmp(file, "-") == 0 || access(file, F_OK) == 0)) {
        variable = colon + 1;
    }
    *result = (matrix){0};
    source *input = source_open(variable ? file : path, why);
    if (!input) {
        return false;
    }
    const bool done = matrix_read_source(input, wanted, variable, result);
    source_close(input);
    return done;
}
