/* NumPy's zip archives: the sparse matrices of scipy.sparse.save_npz, and the arrays of
 * numpy.savez. */
#include "npy.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <zip.h>

enum { MOST_MEMBERS = 6 };

typedef struct archive {
    source *input;
    zip_t *zip;
    char *members[MOST_MEMBERS]; /* that have been read */
    int count;
} archive;

/* Room follows the bytes that come, not the size that the archive claims. */
static char *inflate(zip_file_t *file, size_t *length)
{
    char *bytes = NULL;
    zip_int64_t got = 1;
    *length = 0;
    for (size_t capacity = 0; got > 0; *length += got > 0 ? got : 0) {
        if (*length == capacity) {
            char *longer = realloc(bytes, capacity = 2 * capacity + 4096);
            if (!longer) {
                break;
            }
            bytes = longer;
        }
        got = zip_fread(file, bytes + *length, capacity - *length);
    }
    if (got != 0) {
        free(bytes);
    }
    return got == 0 ? bytes : NULL;
}

static zip_int64_t locate(const archive *Z, const char *name)
{
    char member[300];
    snprintf(member, sizeof member, "%s.npy", name);
    return zip_name_locate(Z->zip, member, 0);
}

static bool read_member(archive *Z, zip_int64_t index, const char *name, npy *array)
{
    size_t length = 0;
    zip_file_t *file = index >= 0 ? zip_fopen_index(Z->zip, index, 0) : NULL;
    char *bytes = Z->members[Z->count++] = file ? inflate(file, &length) : NULL;
    if (!bytes) {
        source_fail(Z->input, "cannot read the array '%s': %s", name,
                    index < 0 ? "it is missing"
                    : file    ? zip_file_strerror(file)
                              : zip_strerror(Z->zip));
    }
    if (file) {
        zip_fclose(file);
    }
    return bytes && npy_parse(Z->input, bytes, length, array);
}

static bool member(archive *Z, const char *name, npy *array)
{
    return read_member(Z, locate(Z, name), name, array);
}

static bool inconsistent(const archive *Z)
{
    return source_fail(Z->input, "the arrays of the sparse matrix do not fit each other");
}

/* CSR, CSC, and BSR, of which the first two have blocks of one value. */
static bool read_compressed(archive *Z, const npy *data, bool by_column, matrix *X)
{
    npy start;
    npy index;
    if (!member(Z, "indptr", &start) || !member(Z, "indices", &index)) {
        return false;
    }
    int64_t height = data->shape[1];
    int64_t width = data->shape[2];
    if (height * (start.count - 1) != (by_column ? X->cols : X->rows) || start.count == 0 ||
        npy_at(&start, 0) != 0 || index.count != data->shape[0]) {
        return inconsistent(Z);
    }
    bool ok = true;
    int64_t e = 0;
    for (int64_t line = 0; ok && line + 1 < start.count; line++) {
        double end = npy_at(&start, line + 1);
        ok = (end >= (double)e && end <= (double)index.count) || inconsistent(Z);
        for (; ok && (double)e < end; e++) {
            for (int64_t k = 0; ok && k < height * width; k++) {
                int64_t down = k / width;
                int64_t across = k % width;
                double i = (double)(line * height + down);
                double j = npy_at(&index, e) * (double)width + (double)across;
                ok = matrix_store(Z->input, X, by_column ? j : i, by_column ? i : j,
                                  npy_element(data, e, down, across));
            }
        }
    }
    return ok;
}

/* Outside two dimensions, newer SciPy stores the indices as the rows of one array. */
static bool read_coordinates(archive *Z, const npy *data, matrix *X)
{
    npy row;
    npy col;
    if (X->rows == 1 && locate(Z, "coords") >= 0) {
        bool ok = member(Z, "coords", &col) && (col.count == data->count || inconsistent(Z));
        for (int64_t e = 0; ok && e < data->count; e++) {
            ok = matrix_store(Z->input, X, 0, npy_at(&col, e), npy_at(data, e));
        }
        return ok;
    }
    bool ok = member(Z, "row", &row) && member(Z, "col", &col) &&
              ((row.count == data->count && col.count == data->count) || inconsistent(Z));
    for (int64_t e = 0; ok && e < data->count; e++) {
        ok = matrix_store(Z->input, X, npy_at(&row, e), npy_at(&col, e), npy_at(data, e));
    }
    return ok;
}

/* data(k, j) is in column j, on diagonal offsets(k); what falls outside the matrix is padding. */
static bool read_diagonals(archive *Z, const npy *data, matrix *X)
{
    npy offsets;
    bool ok = member(Z, "offsets", &offsets) &&
              ((offsets.count == data->shape[0] && data->rank == 2) || inconsistent(Z));
    for (int64_t k = 0; ok && k < offsets.count; k++) {
        for (int64_t j = 0; ok && j < data->shape[1] && j < X->cols; j++) {
            double i = (double)j - npy_at(&offsets, k);
            ok = i < 0 || i >= (double)X->rows ||
                 matrix_store(Z->input, X, i, (double)j, npy_element(data, k, j, 0));
        }
    }
    return ok;
}

static bool read_entries(archive *Z, const char *format, const npy *data, matrix *X)
{
    if (strcmp(format, "csr") == 0 || strcmp(format, "csc") == 0 || strcmp(format, "bsr") == 0) {
        return read_compressed(Z, data, format[2] == 'c', X);
    }
    return strcmp(format, "coo") == 0 ? read_coordinates(Z, data, X)
           : strcmp(format, "dia") == 0
               ? read_diagonals(Z, data, X)
               : source_fail(Z->input, "the sparse format '%s' is unknown", format);
}

static bool read_sparse(archive *Z, matrix *X)
{
    npy format;
    npy shape;
    npy data;
    if (!member(Z, "format", &format) || !member(Z, "shape", &shape) || !member(Z, "data", &data)) {
        return false;
    }
    char name[4] = "";
    size_t step = format.kind == 'U' ? 4 : 1;
    for (size_t i = 0; i < 3 && format.count == 1 && format.item_bytes == 3 * step; i++) {
        name[i] = (char)format.data[i * step + (format.swapped ? step - 1 : 0)];
    }
    if (shape.count > 2) {
        return source_fail(Z->input, "the sparse array has more than two dimensions");
    }
    if (shape.count == 0 || (data.count == 0 && data.shape[0] > 0 && name[0] != 'd') ||
        data.shape[1] > INT32_MAX || data.shape[2] > INT32_MAX) {
        return inconsistent(Z);
    }
    const bool is_vector = shape.count == 1; /* which is stored as a row */
    const bool ok = matrix_set_shape(Z->input, X, is_vector ? 1 : npy_at(&shape, 0),
                                     npy_at(&shape, shape.count - 1)) &&
                    read_entries(Z, name, &data, X);
    if (is_vector) {
        matrix_transpose(X);
    }
    return ok;
}

static bool read_dense(archive *Z, const char *variable, matrix *X)
{
    name_list names = {0};
    zip_int64_t index = variable ? locate(Z, variable) : -1;
    for (zip_int64_t i = 0; i < zip_get_num_entries(Z->zip, 0); i++) {
        const char *name = zip_get_name(Z->zip, i, 0);
        size_t length = name ? strlen(name) : 0;
        if (length > 4 && strcmp(name + length - 4, ".npy") == 0) {
            name_list_add(&names, name, length - 4);
            index = variable ? index : i;
        }
    }
    if (names.count == 0) {
        return source_fail(Z->input,
                           "this zip archive holds no NumPy array; save a spreadsheet as CSV");
    }
    if (variable ? index < 0 : names.count > 1) {
        return source_fail(Z->input, "name one of its arrays, as FILE:NAME; it has %s", names.text);
    }
    npy array;
    return read_member(Z, index, variable ? variable : names.text, &array) &&
           npy_to_matrix(Z->input, &array, X);
}

bool npz_read(source *input, const char *variable, matrix *result)
{
    size_t length;
    const char *bytes = source_all(input, &length);
    zip_error_t error;
    zip_error_init(&error);
    zip_source_t *memory = bytes ? zip_source_buffer_create(bytes, length, 0, &error) : NULL;
    archive Z = {input, .zip = memory ? zip_open_from_source(memory, ZIP_RDONLY, &error) : NULL};
    bool ok = Z.zip || source_fail(input, "the zip archive is cut short or damaged: %s",
                                   zip_error_strerror(&error));
    if (Z.zip) {
        bool sparse = !variable && locate(&Z, "format") >= 0 && locate(&Z, "shape") >= 0;
        ok = sparse ? read_sparse(&Z, result) : read_dense(&Z, variable, result);
        zip_discard(Z.zip);
    } else {
        zip_source_free(memory);
    }
    for (int i = 0; i < Z.count; i++) {
        free(Z.members[i]);
    }
    zip_error_fini(&error);
    return ok;
}
