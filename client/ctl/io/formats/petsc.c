/* PETSc's binary files: one object after another, big-endian, with indices of 32 or 64 bits.
 * Nothing says what kind of scalar they have, so only the length shows that it is not a real
 * double. */
#include "entries.h"
#include "formats.h"

#include <endian.h>
#include <string.h>

enum { VEC_ID = 1211214, MAT_ID = 1211216, DENSE = -1 };

typedef struct reader {
    source *input;
    reading *how;
    const char *next, *end;
    size_t index_bytes;
} reader;

static int64_t integer_at(const reader *file, const char *array, int64_t i)
{
    uint64_t wide;
    uint32_t narrow;
    if (file->index_bytes == sizeof wide) {
        memcpy(&wide, array + i * sizeof wide, sizeof wide);
        return (int64_t)be64toh(wide);
    }
    memcpy(&narrow, array + i * sizeof narrow, sizeof narrow);
    return (int32_t)be32toh(narrow);
}

static double scalar_at(const char *array, int64_t i)
{
    uint64_t bits;
    double value;
    memcpy(&bits, array + i * sizeof bits, sizeof bits);
    bits = be64toh(bits);
    memcpy(&value, &bits, sizeof value);
    return value;
}

/* NULL once anything has failed. */
static const char *take(reader *file, int64_t count, size_t size)
{
    if (count < 0 || (size_t)count > (size_t)(file->end - file->next) / size) {
        source_fail(file->input,
                    count < 0 ? "a size is negative"
                              : "the file is cut short, or is from a PETSc with single precision");
    }
    if (source_failed(file->input)) {
        return NULL;
    }
    file->next += count * size;
    return file->next - count * size;
}

static bool take_integer(reader *file, int64_t *value)
{
    const char *bytes = take(file, 1, file->index_bytes);
    *value = bytes ? integer_at(file, bytes, 0) : 0;
    return bytes != NULL;
}

static bool at_boundary(const reader *file)
{
    int64_t id =
        (size_t)(file->end - file->next) >= file->index_bytes ? integer_at(file, file->next, 0) : 0;
    return file->next == file->end || (id >= VEC_ID - 16 && id <= MAT_ID + 32) ||
           source_fail(file->input,
                       "there are more bytes than real doubles would take: the values are "
                       "complex or of another precision");
}

/* With a NULL result, these just skip the object. */
static bool read_vector(reader *file, matrix *X)
{
    int64_t rows;
    const char *values = take_integer(file, &rows) ? take(file, rows, sizeof(double)) : NULL;
    bool ok = values && at_boundary(file) && (!X || matrix_widen(file->input, X, rows, 1));
    for (int64_t i = 0; ok && X && i < rows; i++) {
        ok = matrix_store(file->input, X, (double)i, (double)X->cols - 1, scalar_at(values, i));
    }
    return ok;
}

/* Nothing marks SBAIJ but its pattern: whole square blocks, and none below the diagonal. Returns
 * their order, or zero. The arrays have been checked. */
static int64_t upper_block_order(const reader *file, int64_t rows, const char *lengths,
                                 const char *indices)
{
    int64_t order = 1;
    for (int pass = 0; pass < 2; pass++) {
        for (int64_t i = 0, e = 0; i < rows; e += integer_at(file, lengths, i++)) {
            const int64_t length = integer_at(file, lengths, i);
            const int64_t first = length > 0 ? integer_at(file, indices, e) : i - i % order;
            if (pass == 0 && i - first >= order) {
                order = i - first + 1;
            }
            if (pass == 1 && (length % order || first % order || first < i - i % order)) {
                return 0;
            }
        }
    }
    return rows % order ? 0 : order;
}

/* With --one-triangle, a plain triangle is left for the daemon to complete and report. */
static bool complete_symmetric(const reader *file, int64_t order, matrix *X)
{
    const bool said = file->how->said & SAID_ONE_TRIANGLE;
    const size_t listed = X->count;
    if (order == 0 || (order == 1 && said)) {
        return true;
    }
    for (size_t e = 0; e < listed; e++) {
        if (X->col[e] / order > X->row[e] / order &&
            !matrix_store(file->input, X, X->col[e], X->row[e], X->value[e])) {
            return false;
        }
    }
    if (X->count > listed && !said) {
        reading_warn(file->how,
                     "it has only an upper triangle, which is taken as SBAIJ's half of a "
                     "symmetric matrix; give --one-triangle to say so");
    }
    return true;
}

static bool read_matrix(reader *file, matrix *X)
{
    int64_t rows;
    int64_t cols;
    int64_t entries;
    matrix skipped;
    if (!take_integer(file, &rows) || !take_integer(file, &cols) || !take_integer(file, &entries) ||
        !matrix_set_shape(file->input, X ? X : &skipped, (double)rows, (double)cols)) {
        return false;
    }
    bool dense = entries == DENSE;
    entries = dense ? rows * cols : entries;
    const char *lengths = take(file, dense ? 0 : rows, file->index_bytes);
    const char *indices = take(file, dense ? 0 : entries, file->index_bytes);
    const char *values = take(file, entries, sizeof(double));
    bool ok = values && at_boundary(file);
    int64_t e = 0;
    for (int64_t i = 0; ok && X && i < rows && (!dense || entries > 0); i++) {
        int64_t length = dense ? cols : integer_at(file, lengths, i);
        ok = length >= 0 && length <= entries - e;
        for (int64_t k = 0; ok && k < length; k++, e++) {
            ok = matrix_store(file->input, X, (double)i,
                              (double)(dense ? k : integer_at(file, indices, e)),
                              scalar_at(values, e));
        }
    }
    if (!ok || (X && e != entries)) {
        return source_fail(file->input, "the lengths of the rows do not add up to the entries");
    }
    return !X || dense || rows != cols || file->how->wanted != CONTENT_SYMMETRIC ||
           complete_symmetric(file, upper_block_order(file, rows, lengths, indices), X);
}

/* Reads the objects of one kind: all the vectors, or the first matrix. */
static bool read_objects(reader file, int64_t kind, matrix *result, bool *found)
{
    bool ok = true;
    while (ok && file.next < file.end && !(*found && kind == MAT_ID)) {
        int64_t id;
        ok = take_integer(&file, &id);
        if (ok && id != VEC_ID && id != MAT_ID) {
            return *found || source_fail(file.input,
                                         "it holds a PETSc object that is neither a Mat nor a Vec");
        }
        ok = ok && (id == VEC_ID ? read_vector : read_matrix)(&file, id == kind ? result : NULL);
        *found = *found || id == kind;
    }
    return ok;
}

bool petsc_read(source *input, reading *how, matrix *result)
{
    size_t length;
    const char *bytes = source_all(input, &length);
    if (!bytes) {
        return false;
    }
    reader file = {input, how, bytes, bytes + length, bytes[1] ? 4 : 8};
    bool found = false;
    bool vectors = how->wanted == CONTENT_VECTORS;
    return read_objects(file, vectors ? VEC_ID : MAT_ID, result, &found) &&
           (found || read_objects(file, vectors ? MAT_ID : VEC_ID, result, &found));
}
