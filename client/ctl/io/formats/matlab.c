/* MATLAB's .mat files of any version, through matio. */
#include "binary.h"
#include "formats.h"

#include <endian.h>
#include <errno.h>
#include <limits.h>
#include <matio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    TEXT_BYTES = 128,        /* before the first element */
    MOST_COMPRESSION = 1032, /* of deflate */
};

/* matio goes on after a failed read, and says so only to its log, which takes no context. */
static source *listening;

/* NOLINTNEXTLINE(readability-non-const-parameter): the type is matio's */
static void hear(int level, char *message)
{
    if (listening &&
        level & (MATIO_LOG_LEVEL_ERROR | MATIO_LOG_LEVEL_CRITICAL | MATIO_LOG_LEVEL_WARNING)) {
        source_fail(listening, "the file is cut short or damaged: %.*s",
                    (int)strcspn(message, "\n"), message);
    }
}

static double number_at(const void *data, enum matio_types type, size_t i)
{
    switch (type) {
    case MAT_T_DOUBLE:
        return ((const double *)data)[i];
    case MAT_T_SINGLE:
        return ((const float *)data)[i];
    case MAT_T_INT64:
        return (double)((const int64_t *)data)[i];
    case MAT_T_UINT64:
        return (double)((const uint64_t *)data)[i];
    case MAT_T_INT32:
        return ((const int32_t *)data)[i];
    case MAT_T_UINT32:
        return ((const uint32_t *)data)[i];
    case MAT_T_INT16:
        return ((const int16_t *)data)[i];
    case MAT_T_UINT16:
        return ((const uint16_t *)data)[i];
    case MAT_T_INT8:
        return ((const int8_t *)data)[i];
    default:
        return ((const uint8_t *)data)[i];
    }
}

static bool is_numeric(const matvar_t *V)
{
    return V->class_type >= MAT_C_SPARSE && V->class_type <= MAT_C_UINT64;
}

static bool copy_sparse(source *input, const matvar_t *V, matrix *X)
{
    const mat_sparse_t *S = V->data;
    bool ok = S && S->jc && S->njc == X->cols + 1;
    for (int64_t j = 0; ok && j < X->cols; j++) {
        ok = S->jc[j] <= S->jc[j + 1] && S->jc[j + 1] <= S->nir && S->jc[j + 1] <= S->ndata;
        for (size_t e = S->jc[j]; ok && e < S->jc[j + 1]; e++) {
            ok = S->ir && S->data &&
                 matrix_store(input, X, S->ir[e], (double)j, number_at(S->data, V->data_type, e));
        }
    }
    return ok || source_fail(input, "the sparse matrix is damaged");
}

static bool copy(source *input, const matvar_t *V, matrix *X)
{
    if (!is_numeric(V) || V->rank != 2) {
        return source_fail(input, "the variable is not a matrix of numbers");
    }
    if (V->isComplex) {
        return refuse_complex(input);
    }
    bool ok = matrix_set_shape(input, X, (double)V->dims[0], (double)V->dims[1]);
    if (ok && V->class_type == MAT_C_SPARSE) {
        return copy_sparse(input, V, X);
    }
    size_t count = ok ? V->dims[0] * V->dims[1] : 0;
    if (count > 0 && (!V->data || V->nbytes / Mat_SizeOf(V->data_type) < count)) {
        return source_fail(input, "the matrix is damaged");
    }
    for (size_t k = 0; ok && k < count; k++) {
        size_t col = k / V->dims[0];
        ok = matrix_store(input, X, (double)(k % V->dims[0]), (double)col,
                          number_at(V->data, V->data_type, k));
    }
    return ok;
}

/* Follows ".field.field". A struct stands for its A, as in the SuiteSparse collection. */
static bool copy_field(source *input, matvar_t *V, char *path, matrix *X)
{
    while (V->class_type == MAT_C_STRUCT) {
        const char *field = path ? strsep(&path, ".") : "A";
        matvar_t *inner = Mat_VarGetStructFieldByName(V, field, 0);
        if (!inner) {
            name_list names = {0};
            for (unsigned i = 0; i < Mat_VarGetNumberOfFields(V); i++) {
                const char *name = Mat_VarGetStructFieldnames(V)[i];
                name_list_add(&names, name, strlen(name));
            }
            return source_fail(
                input, "name a field of the struct, as FILE:VARIABLE.FIELD; it has %s", names.text);
        }
        V = inner;
    }
    return path ? source_fail(input, "the variable has no field '%s'", path) : copy(input, V, X);
}

/* The description of the named variable, or of the only one. */
static matvar_t *choose(source *input, mat_t *file, const char *name)
{
    name_list names = {0};
    matvar_t *chosen = NULL;
    for (matvar_t *V; !source_failed(input) && (V = Mat_VarReadNextInfo(file));) {
        bool usable = V->name && (is_numeric(V) || V->class_type == MAT_C_STRUCT);
        if (usable) {
            name_list_add(&names, V->name, strlen(V->name));
        }
        if (usable && !chosen && (!name || strcmp(V->name, name) == 0)) {
            chosen = V;
        } else {
            Mat_VarFree(V);
        }
    }
    if (!chosen || (!name && names.count > 1) || source_failed(input)) {
        source_fail(input, "name one of its matrices, as FILE:VARIABLE; it has %s",
                    names.count ? names.text : "none");
        Mat_VarFree(chosen);
        return NULL;
    }
    return chosen;
}

static bool read_variable(source *input, mat_t *file, const char *variable, size_t file_bytes,
                          matrix *X)
{
    char name[256];
    snprintf(name, sizeof name, "%s", variable ? variable : "");
    char *path = name;
    strsep(&path, ".");
    matvar_t *described = choose(input, file, variable ? name : NULL);
    if (!described) {
        return false;
    }
    double claimed = 1; /* bytes, at the least */
    for (int i = described->class_type == MAT_C_SPARSE; i < described->rank; i++) {
        claimed *= (double)described->dims[i];
    }
    bool packed =
        described->compression != MAT_COMPRESSION_NONE || Mat_GetVersion(file) == MAT_FT_MAT73;
    bool listed = described->class_type == MAT_C_SPARSE && Mat_GetVersion(file) == MAT_FT_MAT4;
    matvar_t *V = NULL;
    if (claimed > (double)file_bytes * (packed || listed ? MOST_COMPRESSION : 1)) {
        source_fail(input, "the file is cut short: '%s' claims more values than it can hold",
                    described->name);
    } else if (!(V = Mat_VarRead(file, described->name))) {
        source_fail(input, "'%s' cannot be read", described->name);
    }
    bool ok = V && !source_failed(input) && copy_field(input, V, path, X);
    Mat_VarFree(V);
    Mat_VarFree(described);
    return ok;
}

/* Each element of version 5 starts with its type and its length. */
static bool is_complete(const char *bytes, size_t length)
{
    if (strncmp(bytes, "MATLAB 5", 8) != 0) {
        return true;
    }
    size_t end = TEXT_BYTES;
    while (end + 8 <= length) {
        uint32_t size;
        memcpy(&size, bytes + end + 4, sizeof size);
        end += 8 + (size_t)(bytes[TEXT_BYTES - 2] == 'M' ? be32toh(size) : size);
    }
    return end == length;
}

/* matio opens only a path, so what came compressed or from a pipe goes by way of a file. */
static mat_t *open_copy(source *input, const char *bytes, size_t length)
{
    const char *folder = getenv("TMPDIR");
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/tricgctl-XXXXXX", folder && *folder ? folder : "/tmp");
    int descriptor = mkstemp(path);
    FILE *copy = descriptor >= 0 ? fdopen(descriptor, "w") : NULL;
    bool written = copy && fwrite(bytes, 1, length, copy) == length;
    if (!copy || fclose(copy) != 0 || !written) {
        source_fail(input, "cannot make the temporary file %s: %s", path, strerror(errno));
    }
    mat_t *file = source_failed(input) ? NULL : Mat_Open(path, MAT_ACC_RDONLY);
    if (descriptor >= 0) {
        unlink(path);
    }
    return file;
}

bool matlab_read(source *input, const char *variable, matrix *result)
{
    size_t length;
    const char *bytes = source_all(input, &length);
    if (!bytes || !is_complete(bytes, length)) {
        return source_fail(input, "the file is cut short");
    }
    listening = input;
    Mat_LogInitFunc("tricgctl", hear);
    const char *path = source_plain_path(input);
    mat_t *file = path ? Mat_Open(path, MAT_ACC_RDONLY) : open_copy(input, bytes, length);
    bool ok = file ? read_variable(input, file, variable, length, result)
                   : source_fail(input, "the file is cut short or damaged");
    listening = NULL;
    if (file) {
        Mat_Close(file);
    }
    return ok;
}
