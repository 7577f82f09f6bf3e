#include "decode.h"

#include "io/formats/entries.h"

#include <matio.h>
#include <string.h>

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

static mat_t *open_file(source *input, const char *path)
{
    listening = input;
    Mat_LogInitFunc("tricgctl", hear);
    mat_t *file = Mat_Open(path, MAT_ACC_RDONLY);
    if (!file) {
        source_fail(input, "the file is cut short or damaged");
    }
    return file;
}

static bool close_file(source *input, mat_t *file, matvar_t *variable)
{
    listening = NULL;
    Mat_VarFree(variable);
    if (file) {
        Mat_Close(file);
    }
    return !source_failed(input);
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

static bool has_values(const matvar_t *V, double count)
{
    const double size = (double)Mat_SizeOf(V->data_type);
    return count == 0 || (V->data && size > 0 && (double)V->nbytes >= count * size);
}

static bool copy_sparse(source *input, const matvar_t *V, matrix *X)
{
    const mat_sparse_t *S = V->data;
    bool ok = S && S->jc && S->njc == X->cols + 1 && S->jc[0] == 0;
    for (int64_t j = 0; ok && j < X->cols; j++) {
        ok = S->jc[j] <= S->jc[j + 1] && S->jc[j + 1] <= S->nir && S->jc[j + 1] <= S->ndata;
        for (size_t e = S->jc[j]; ok && e < S->jc[j + 1]; e++) {
            ok = S->ir && S->data &&
                 matrix_store(input, X, S->ir[e], (double)j, number_at(S->data, V->data_type, e));
        }
    }
    return ok || source_fail(input, "the sparse matrix is damaged");
}

/* Three columns: indices from 1, and values. The last row has the shape. */
static bool copy_list(source *input, const matvar_t *V, matrix *X)
{
    const size_t count = V->dims[0];
    if (V->dims[1] != 3 || count == 0 || !has_values(V, 3 * (double)count)) {
        return source_fail(input, "the sparse matrix is damaged");
    }
    bool ok = matrix_set_shape(input, X, number_at(V->data, V->data_type, count - 1),
                               number_at(V->data, V->data_type, 2 * count - 1));
    for (size_t e = 0; ok && e < count; e++) {
        const double value = number_at(V->data, V->data_type, 2 * count + e);
        ok = (value == 0 && e + 1 == count) ||
             matrix_store(input, X, number_at(V->data, V->data_type, e) - 1,
                          number_at(V->data, V->data_type, count + e) - 1, value);
    }
    return ok;
}

static bool copy(source *input, const matvar_t *V, bool is_list, matrix *X)
{
    if (!V || source_failed(input)) {
        return source_fail(input, "the matrix is damaged");
    }
    if (!is_numeric(V) || V->rank != 2 || !V->dims) {
        return source_fail(input, "the variable is not a matrix of numbers");
    }
    if (V->isComplex) {
        return refuse_complex(input);
    }
    bool ok = matrix_set_shape(input, X, (double)V->dims[0], (double)V->dims[1]);
    if (ok && (is_list || V->class_type == MAT_C_SPARSE)) {
        return is_list ? copy_list(input, V, X) : copy_sparse(input, V, X);
    }
    size_t count = ok ? V->dims[0] * V->dims[1] : 0;
    if (!has_values(V, (double)count)) {
        return source_fail(input, "the matrix is damaged");
    }
    for (size_t k = 0; ok && k < count; k++) {
        size_t col = k / V->dims[0];
        ok = matrix_store(input, X, (double)(k % V->dims[0]), (double)col,
                          number_at(V->data, V->data_type, k));
    }
    return ok;
}

bool decode_alone(source *input, const char *path, bool is_list, matrix *result)
{
    mat_t *file = open_file(input, path);
    matvar_t *variable = file ? Mat_VarReadNext(file) : NULL;
    copy(input, variable, is_list, result);
    return close_file(input, file, variable);
}

/* A struct stands for its A. */
static bool copy_field(mat_request *request, matvar_t *V, matrix *X)
{
    while (V && V->class_type == MAT_C_STRUCT) {
        const char *field = request->fields ? strsep(&request->fields, ".") : "A";
        matvar_t *inner = Mat_VarGetStructFieldByName(V, field, 0);
        if (!inner) {
            name_list names = {0};
            for (unsigned i = 0; i < Mat_VarGetNumberOfFields(V); i++) {
                const char *name = Mat_VarGetStructFieldnames(V)[i];
                name_list_add(&names, name, strlen(name));
            }
            return refuse_unnamed_field(request->input, &names);
        }
        V = inner;
    }
    return request->fields
               ? source_fail(request->input, "the variable has no field '%s'", request->fields)
               : copy(request->input, V, false, X);
}

/* The description of the requested variable. What matio says of the others, such as objects,
 * matters only if that one is not found. */
static matvar_t *choose(const mat_request *request, mat_t *file)
{
    name_list names = {0};
    matvar_t *chosen = NULL;
    for (matvar_t *V; !(chosen && request->name) && (V = Mat_VarReadNextInfo(file));) {
        const bool usable = V->name && (is_numeric(V) || V->class_type == MAT_C_STRUCT);
        if (usable) {
            name_list_add(&names, V->name, strlen(V->name));
        }
        if (!chosen && (request->name ? V->name && strcmp(V->name, request->name) == 0 : usable)) {
            chosen = V;
        } else {
            Mat_VarFree(V);
        }
    }
    if (chosen) {
        source_retract(request->input, NULL);
    }
    if (!chosen || (!request->name && names.count > 1)) {
        refuse_unnamed(request->input, &names);
    }
    return chosen;
}

bool decode_hdf5(mat_request *request, const char *path, matrix *result)
{
    mat_t *file = open_file(request->input, path);
    matvar_t *variable = file ? choose(request, file) : NULL;
    if (!source_failed(request->input)) {
        copy_field(request, Mat_VarReadDataAll(file, variable) == 0 ? variable : NULL, result);
    }
    return close_file(request->input, file, variable);
}
