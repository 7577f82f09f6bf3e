#include "npy.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MAGIC_BYTES = 6, HEADER_MAX = 4096, ALIGNMENT = 64 };

/* What follows 'key': in the header, which is a Python dictionary; "" if it is not there. */
static const char *value_of(const char *header, const char *key)
{
    const char *found = strstr(header, key);
    found = found ? found + strlen(key) : "";
    return found + strspn(found, "'\": ");
}

static bool read_type(source *input, const char *text, npy *array)
{
    array->swapped = *text == '>';
    text += *text && strchr("<>|=", *text);
    array->kind = *text;
    size_t size = *text ? strtoul(text + 1, NULL, 10) : 0;
    array->item_bytes = array->kind == 'U' ? 4 * size : size;
    bool ordinary = size == 1 || size == 2 || size == 4 || size == 8;
    bool extended = size == sizeof(long double) && LDBL_MANT_DIG == 64;
    if (array->kind == 'c') {
        return refuse_complex(input);
    }
    if (array->kind == 'f'                         ? (ordinary && size > 1) || extended
        : array->kind == 'S' || array->kind == 'U' ? size > 0 && size < HEADER_MAX
                                                   : ordinary && strchr("iub", array->kind)) {
        return true;
    }
    return source_fail(input, "the array's type is '%.*s', not a real number; %s",
                       (int)strcspn(text, "'\",\n"), text,
                       array->kind == 'O' ? "save a sparse matrix with scipy.sparse.save_npz"
                                          : "convert it with astype(float)");
}

static bool read_shape(source *input, const char *text, size_t data_bytes, npy *array)
{
    double count = 1;
    array->shape[0] = array->shape[1] = array->shape[2] = 1;
    if (*text++ != '(') {
        return source_fail(input, "the array's header has no shape");
    }
    while (*(text += strspn(text, " ,L")) != ')') {
        char *end;
        long long size = strtoll(text, &end, 10);
        if (end == text || size < 0 || size > INT64_C(1) << 48 || array->rank == 3) {
            return source_fail(input, "the array's shape is malformed, or has too many dimensions");
        }
        array->shape[array->rank++] = size;
        count *= (double)size;
        text = end;
    }
    if (count * (double)array->item_bytes != (double)data_bytes) {
        return source_fail(
            input, "the file %s: its header calls for %.0f bytes of values, and it has %zu",
            count * (double)array->item_bytes > (double)data_bytes ? "is cut short" : "is too long",
            count * (double)array->item_bytes, data_bytes);
    }
    array->count = (int64_t)count;
    return true;
}

bool npy_parse(source *input, const char *bytes, size_t length, npy *array)
{
    *array = (npy){0};
    uint32_t header_bytes = 0;
    size_t start = MAGIC_BYTES + 2 + (length > MAGIC_BYTES && bytes[MAGIC_BYTES] == 1 ? 2 : 4);
    if (length >= start) {
        memcpy(&header_bytes, bytes + MAGIC_BYTES + 2, start - MAGIC_BYTES - 2);
    }
    if (length < start || header_bytes > length - start) {
        return source_fail(input, "the file is cut short in the array's header");
    }
    if (memcmp(bytes, "\x93NUMPY", MAGIC_BYTES) != 0 || header_bytes >= HEADER_MAX) {
        return source_fail(input, "not an array of numbers from NumPy");
    }
    char header[HEADER_MAX] = "";
    memcpy(header, bytes + start, header_bytes);
    array->by_column = strncmp(value_of(header, "fortran_order"), "True", 4) == 0;
    array->data = (const unsigned char *)bytes + start + header_bytes;
    return read_type(input, value_of(header, "descr"), array) &&
           read_shape(input, value_of(header, "shape"), length - start - header_bytes, array);
}

static double from_half(uint64_t bits)
{
    int exponent = (int)(bits >> 10 & 31);
    double fraction = (double)(bits & 1023);
    double size = exponent == 31 ? INFINITY
                  : exponent     ? ldexp(1024 + fraction, exponent - 25)
                                 : ldexp(fraction, -24);
    return bits >> 15 ? -size : size;
}

double npy_at(const npy *array, int64_t index)
{
    size_t size = array->item_bytes;
    if (array->kind == 'S' || array->kind == 'U') {
        return NAN;
    }
    union {
        unsigned char bytes[sizeof(long double) + 8];
        uint64_t bits;
        float single;
        double twice;
        long double extended;
    } item = {{0}};
    for (size_t i = 0; i < size; i++) {
        item.bytes[i] = array->data[index * size + (array->swapped ? size - 1 - i : i)];
    }
    if (array->kind == 'f') {
        return size == 8   ? item.twice
               : size == 4 ? item.single
               : size == 2 ? from_half(item.bits)
                           : (double)item.extended;
    }
    uint64_t sign = array->kind == 'i' && size > 0 ? UINT64_C(1) << (8 * size - 1) : 0;
    return sign ? (double)(int64_t)((item.bits ^ sign) - sign) : (double)item.bits;
}

double npy_element(const npy *array, int64_t i, int64_t j, int64_t k)
{
    const int64_t *shape = array->shape;
    return npy_at(array, array->by_column ? (k * shape[1] + j) * shape[0] + i
                                          : (i * shape[1] + j) * shape[2] + k);
}

bool npy_to_matrix(source *input, const npy *array, matrix *result)
{
    if (array->rank > 2 || array->kind == 'S' || array->kind == 'U') {
        return source_fail(input, "the array %s",
                           array->rank > 2 ? "has three dimensions" : "holds text");
    }
    bool ok = matrix_set_shape(input, result, (double)array->shape[0], (double)array->shape[1]);
    for (int64_t k = 0; ok && k < array->count; k++) {
        int64_t i = k % result->rows;
        int64_t j = k / result->rows;
        ok = matrix_store(input, result, (double)i, (double)j, npy_element(array, i, j, 0));
    }
    return ok;
}

bool npy_read(source *input, matrix *result)
{
    size_t length;
    npy array;
    const char *bytes = source_all(input, &length);
    return bytes && npy_parse(input, bytes, length, &array) && npy_to_matrix(input, &array, result);
}

void npy_write(FILE *file, int64_t rows, int64_t cols, const double *values)
{
    enum { HEADER_BYTES = 2 * ALIGNMENT - MAGIC_BYTES - 4 };
    char header[HEADER_BYTES];
    snprintf(header, sizeof header,
             "{'descr': '<f8', 'fortran_order': True, 'shape': (%" PRId64 ", %" PRId64 "), }", rows,
             cols);
    fprintf(file, "\x93NUMPY\1%c%c%c%-*s\n", 0, HEADER_BYTES, 0, HEADER_BYTES - 1, header);
    fwrite(values, sizeof *values, rows * cols, file);
}
