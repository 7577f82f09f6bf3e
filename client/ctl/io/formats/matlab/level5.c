/* After 128 bytes of header, each variable is an array, perhaps compressed. An array has its flags,
 * dimensions and name, and then what its class calls for. */
#include "elements.h"
#include "io/formats/entries.h"
#include "isolate.h"

#include <endian.h>
#include <matio.h>
#include <stdlib.h>
#include <string.h>

enum { HEADER_BYTES = 128, VERSION_AT = 124, BYTES_TO_A_NAME = 1024 };

typedef struct array {
    element dimensions, name, rest;
    uint32_t flags, class;
} array;

/* An object of a new class has no dimensions. */
static array describe(element whole)
{
    array found = {.rest = whole};
    const element flags = element_take(&found.rest, false);
    if (whole.type == MAT_T_MATRIX && flags.type == MAT_T_UINT32 && flags.bytes == 8) {
        found.flags = element_word(flags, 0);
        found.class = found.flags & 0xFF;
        if (found.class != MAT_C_OPAQUE) {
            found.dimensions = element_take(&found.rest, false);
        }
        found.name = element_take(&found.rest, false);
    }
    return found;
}

static bool is_numeric(const array *found)
{
    return found->class >= MAT_C_SPARSE && found->class <= MAT_C_UINT64;
}

static bool is_named(const void *text, size_t bytes, const char *name)
{
    return strnlen(text, bytes) == strlen(name) && memcmp(text, name, strlen(name)) == 0;
}

bool level5_recognise(const void *bytes, size_t length)
{
    const char *version = (const char *)bytes + (length >= HEADER_BYTES ? VERSION_AT : 0);
    return length >= HEADER_BYTES
               ? memcmp(version, "\0\1IM", 4) == 0 || memcmp(version, "\1\0MI", 4) == 0
               : strncmp(bytes, "MATLAB 5.0 MAT", 14) == 0;
}

/* Looks no further into a variable than its name. MATLAB keeps its objects' data in one without.
 * Like its `load`, this takes the last of a name. */
static bool choose(const mat_request *request, element rest, element *chosen)
{
    name_list names = {0};
    bool damaged = false;
    for (element each; (each = element_take(&rest, false)).type;) {
        unsigned char *storage = NULL;
        element start = each;
        if (each.type == MAT_T_COMPRESSED) {
            element unpacked = element_inflate(each, BYTES_TO_A_NAME, &storage);
            start = element_take(&unpacked, true);
        }
        const array found = describe(start);
        const char *name = (const char *)found.name.data;
        const bool usable =
            found.name.bytes > 0 && (is_numeric(&found) || found.class == MAT_C_STRUCT);
        damaged |= !found.name.type;
        if (usable) {
            name_list_add(&names, name, strnlen(name, found.name.bytes));
        }
        if (request->name ? name && is_named(name, found.name.bytes, request->name) : usable) {
            *chosen = each;
        }
        free(storage);
    }
    if ((damaged || rest.bytes >= 8) && !(request->name && chosen->type)) {
        return source_fail(request->input, "the file is cut short or damaged");
    }
    return (chosen->type && (request->name || names.count == 1)) ||
           refuse_unnamed(request->input, &names);
}

/* A struct has the length of its field names, those, and an array for each field. */
static bool enter_field(const mat_request *request, array *found, const char *field)
{
    const size_t length = element_word(element_take(&found->rest, false), 0);
    const element fields = element_take(&found->rest, false);
    name_list names = {0};
    if (element_word(found->dimensions, 0) > 1 || element_word(found->dimensions, 1) > 1) {
        reading_warn(request->how, "of an array of structs, the first is taken");
    }
    for (size_t at = 0; length > 0 && at + length <= fields.bytes; at += length) {
        const char *name = (const char *)fields.data + at;
        const element value = element_take(&found->rest, false);
        if (is_named(name, length, field)) {
            *found = describe(value);
            return true;
        }
        name_list_add(&names, name, strnlen(name, length));
    }
    return refuse_unnamed_field(request->input, &names);
}

static bool has_words(element numbers)
{
    return numbers.type == MAT_T_INT32 || numbers.type == MAT_T_UINT32;
}

/* Whether the values are as many as the dimensions call for. MATLAB stores those of a logical
 * sparse matrix in a byte each, whatever type it gives them. */
static bool is_consistent(array found)
{
    const int64_t rows = element_word(found.dimensions, 0);
    const int64_t cols = element_word(found.dimensions, 1);
    if (rows > INT32_MAX || cols > INT32_MAX || !has_words(found.dimensions) || !found.name.type) {
        return false;
    }
    if (found.class != MAT_C_SPARSE) {
        return element_count(element_take(&found.rest, false)) == rows * cols &&
               found.rest.bytes < 8;
    }
    const element indices = element_take(&found.rest, false);
    const element starts = element_take(&found.rest, false);
    const element values = element_take(&found.rest, false);
    const int64_t entries = element_word(starts, cols);
    const bool in_bytes = found.flags & MAT_F_LOGICAL && values.type == MAT_T_DOUBLE;
    return has_words(indices) && element_count(indices) >= entries && has_words(starts) &&
           element_count(starts) == cols + 1 &&
           (in_bytes ? (int64_t)values.bytes : element_count(values)) >= entries;
}

static bool check(source *input, const array *found)
{
    if (!is_numeric(found) || found->dimensions.bytes != 8) {
        return source_fail(input, "the variable is not a matrix of numbers");
    }
    if (found->flags & MAT_F_COMPLEX) {
        return refuse_complex(input);
    }
    return is_consistent(*found) ||
           source_fail(input, "the matrix is damaged: its values do not fit its sizes%s",
                       found->flags & MAT_F_LOGICAL
                           ? "; Octave writes a sparse logical one so: save double(A) instead"
                           : "");
}

/* All before the values is written anew, in the one form that matio is sure to take. */
static void write_alone(const mat_request *request, const array *found, FILE *alone)
{
    char header[HEADER_BYTES] = "MATLAB 5.0 MAT-file";
    memcpy(header + VERSION_AT, request->bytes + VERSION_AT, HEADER_BYTES - VERSION_AT);
    element rest = found->rest;
    const uint32_t entries = (uint32_t)element_count(element_take(&rest, false));
    const uint32_t rows = element_word(found->dimensions, 0);
    const uint32_t cols = element_word(found->dimensions, 1);
    const uint32_t flags = found->class | (found->flags & MAT_F_LOGICAL);
    uint32_t words[] = {
        MAT_T_MATRIX, 0,                 /* and its length */
        MAT_T_UINT32, 8, flags, entries, /* the flags */
        MAT_T_INT32,  8, rows,  cols,    /* the dimensions */
        MAT_T_INT8,   0,                 /* no name */
    };
    words[1] = (uint32_t)(sizeof words - 8 + found->rest.bytes);
    for (size_t i = 0; i < sizeof words / sizeof *words; i++) {
        words[i] = rest.big_endian ? htobe32(words[i]) : htole32(words[i]);
    }
    fwrite(header, 1, sizeof header, alone);
    fwrite(words, 1, sizeof words, alone);
    fwrite(found->rest.data, 1, found->rest.bytes, alone);
}

/* A struct stands for its A, as in the SuiteSparse collection. */
static bool isolate_array(mat_request *request, array found, FILE *alone)
{
    while (found.class == MAT_C_STRUCT) {
        if (!enter_field(request, &found, request->fields ? strsep(&request->fields, ".") : "A")) {
            return false;
        }
    }
    if (request->fields) {
        return source_fail(request->input, "the variable has no field '%s'", request->fields);
    }
    if (!check(request->input, &found)) {
        return false;
    }
    write_alone(request, &found, alone);
    return true;
}

bool level5_isolate(mat_request *request, FILE *alone)
{
    if (request->length < HEADER_BYTES) {
        return source_fail(request->input, "the file is cut short");
    }
    const element all = {0, request->bytes + HEADER_BYTES, request->length - HEADER_BYTES,
                         request->bytes[HEADER_BYTES - 1] == 'I'};
    element chosen = {0};
    unsigned char *storage = NULL;
    bool ok = choose(request, all, &chosen);
    if (ok && chosen.type == MAT_T_COMPRESSED) {
        element unpacked = element_inflate(chosen, SIZE_MAX, &storage);
        chosen = element_take(&unpacked, true);
        ok = unpacked.type || source_fail(request->input, "the compressed variable is damaged");
    }
    ok = ok && isolate_array(request, describe(chosen), alone);
    free(storage);
    return ok;
}
