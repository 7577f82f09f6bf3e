/* From a caller's CSR, CSC or triplets to canonical form, trusting nothing. */
#include "base/error.h"
#include "sparse/csr.h"

#include <inttypes.h>
#include <math.h>

tricg_code tcg_matrix_check(const tricg_matrix *matrix, const char *name, tricg_error *error)
{
    tricg_layout layout = matrix->layout;
    if (layout != TRICG_CSR && layout != TRICG_CSC && layout != TRICG_TRIPLETS) {
        return tcg_fail(error, TRICG_INVALID, "%s has the unknown layout %d", name, (int)layout);
    }
    if (matrix->base != 0 && matrix->base != 1) {
        return tcg_fail(error, TRICG_INVALID, "%s counts from %d, not from 0 or 1", name,
                        matrix->base);
    }
    if (matrix->index_bytes != 4 && matrix->index_bytes != 8) {
        return tcg_fail(error, TRICG_INVALID, "%s has indices of %d bytes, not of 4 or 8", name,
                        matrix->index_bytes);
    }
    if (matrix->rows < 0 || matrix->cols < 0 || matrix->rows > TCG_MAX_DIMENSION ||
        matrix->cols > TCG_MAX_DIMENSION) {
        return tcg_fail(error, TRICG_BAD_SIZE,
                        "%s is %" PRId64 " x %" PRId64 ", but a size must be from 0 to %d", name,
                        matrix->rows, matrix->cols, TCG_MAX_DIMENSION);
    }
    if (matrix->entries < 0) {
        return tcg_fail(error, TRICG_INVALID, "%s has a negative number of entries", name);
    }
    if (matrix->one_triangle && matrix->rows != matrix->cols) {
        return tcg_fail(error, TRICG_BAD_SIZE, "%s is given as one triangle but is not square",
                        name);
    }
    bool any = matrix->entries > 0;
    if ((!matrix->row && (any || layout == TRICG_CSR)) ||
        (!matrix->col && (any || layout == TRICG_CSC)) || (!matrix->value && any)) {
        return tcg_fail(error, TRICG_INVALID, "one of the arrays of %s is NULL", name);
    }
    return TRICG_OK;
}

/* An offset or index as the caller counts it. */
static int64_t item(const tricg_matrix *matrix, const void *array, int64_t i)
{
    return matrix->index_bytes == 4 ? ((const int32_t *)array)[i] : ((const int64_t *)array)[i];
}

static tricg_code check_offsets(const tricg_matrix *matrix, const void *offsets, int64_t lines,
                                const char *name, tricg_error *error)
{
    if (item(matrix, offsets, 0) != matrix->base) {
        return tcg_fail(error, TRICG_INVALID,
                        "the offsets of %s start at %" PRId64 ", but it counts from %d", name,
                        item(matrix, offsets, 0), matrix->base);
    }
    for (int64_t i = 0; i < lines; i++) {
        if (item(matrix, offsets, i + 1) < item(matrix, offsets, i)) {
            return tcg_fail(error, TRICG_INVALID, "the offsets of %s decrease after %s %" PRId64,
                            name, matrix->layout == TRICG_CSR ? "row" : "column", i + matrix->base);
        }
    }
    int64_t entries = item(matrix, offsets, lines) - matrix->base;
    if (entries != matrix->entries) {
        return tcg_fail(error, TRICG_INVALID,
                        "the offsets of %s cover %" PRId64 " entries, but it has %" PRId64, name,
                        entries, matrix->entries);
    }
    return TRICG_OK;
}

static tricg_code check_indices(const tricg_matrix *matrix, const void *indices, int64_t count,
                                const char *side, const char *name, tricg_error *error)
{
    for (int64_t e = 0; e < matrix->entries; e++) {
        int64_t index = item(matrix, indices, e);
        if (index < matrix->base || index >= count + matrix->base) {
            return tcg_fail(error, TRICG_INVALID,
                            "%s has the %s index %" PRId64 ", outside %d to %" PRId64, name, side,
                            index, matrix->base, count - 1 + matrix->base);
        }
    }
    return TRICG_OK;
}

static tricg_code check_structure(const tricg_matrix *matrix, const char *name, tricg_error *error)
{
    tricg_code code = matrix->layout == TRICG_CSR
                          ? check_offsets(matrix, matrix->row, matrix->rows, name, error)
                          : check_indices(matrix, matrix->row, matrix->rows, "row", name, error);
    if (code != TRICG_OK) {
        return code;
    }
    return matrix->layout == TRICG_CSC
               ? check_offsets(matrix, matrix->col, matrix->cols, name, error)
               : check_indices(matrix, matrix->col, matrix->cols, "column", name, error);
}

/* The row or column of entry e, counted from 0. Entries are visited in order, so where `array`
 * holds offsets the search goes on from the answer for the entry before. */
static int locate(const tricg_matrix *matrix, const void *array, bool offsets, int64_t e, int last)
{
    if (!offsets) {
        return (int)(item(matrix, array, e) - matrix->base);
    }
    while (item(matrix, array, last + 1) - matrix->base <= e) {
        last++;
    }
    return last;
}

/* The transpose of the caller's matrix, with its rows unsorted. */
static bool bucket_by_column(tcg_csr *T, const tricg_matrix *matrix)
{
    if (!tcg_csr_alloc(T, (int)matrix->cols, (int)matrix->rows, matrix->entries)) {
        return false;
    }
    int64_t *next = T->start + 1;
    int i = 0;
    int j = 0;
    for (int64_t e = 0; e < matrix->entries; e++) {
        j = locate(matrix, matrix->col, matrix->layout == TRICG_CSC, e, j);
        next[j + 1]++;
    }
    for (j = 0; j < T->rows; j++) {
        next[j + 1] += next[j];
    }
    j = 0;
    for (int64_t e = 0; e < matrix->entries; e++) {
        i = locate(matrix, matrix->row, matrix->layout == TRICG_CSR, e, i);
        j = locate(matrix, matrix->col, matrix->layout == TRICG_CSC, e, j);
        T->col[next[j]] = i;
        T->value[next[j]++] = matrix->value[e];
    }
    return true;
}

/* Copies compressed rows whose columns do not descend, which is what most callers have. Stops and
 * returns false at one that does. */
static bool copy_sorted_rows(tcg_csr *A, const tricg_matrix *matrix)
{
    for (int i = 0; i < A->rows; i++) {
        A->start[i + 1] = item(matrix, matrix->row, i + 1) - matrix->base;
        for (int64_t e = A->start[i]; e < A->start[i + 1]; e++) {
            A->col[e] = (int32_t)(item(matrix, matrix->col, e) - matrix->base);
            A->value[e] = matrix->value[e];
            if (e > A->start[i] && A->col[e] < A->col[e - 1]) {
                return false;
            }
        }
    }
    return true;
}

/* False if memory ran out. */
static bool sort_entries(tcg_csr *A, const tricg_matrix *matrix)
{
    if (matrix->layout == TRICG_CSR) {
        if (!tcg_csr_alloc(A, (int)matrix->rows, (int)matrix->cols, matrix->entries)) {
            return false;
        }
        if (copy_sorted_rows(A, matrix)) {
            return true;
        }
        tcg_csr_free(A);
    }
    tcg_csr T;
    bool sorted = bucket_by_column(&T, matrix) && tcg_csr_transpose(A, &T, NULL, NULL);
    tcg_csr_free(&T);
    return sorted;
}

/* Sums duplicates and drops zeros. Sums are checked, since finite terms can overflow. */
static tricg_code compact(tcg_csr *A, uint32_t *likeness, const char *name, int base,
                          tricg_error *error)
{
    int64_t kept = 0;
    int64_t e = 0;
    for (int i = 0; i < A->rows; i++) {
        int64_t end = A->start[i + 1];
        uint64_t hash = 0;
        while (e < end) {
            int j = A->col[e];
            double sum = 0;
            while (e < end && A->col[e] == j) {
                sum += A->value[e++];
            }
            if (!isfinite(sum)) {
                return tcg_fail(error, TRICG_NOT_FINITE, "%s is not finite: %s(%d, %d) is %s", name,
                                name, i + base, j + base, isnan(sum) ? "NaN" : "Inf");
            }
            uint64_t spread = (j + 1U) * 0x9e3779b97f4a7c15U;
            hash += spread ^ spread >> 29;
            A->col[kept] = j;
            A->value[kept] = sum;
            kept += sum != 0;
        }
        if (likeness) {
            likeness[i] = (uint32_t)(hash >> 16);
        }
        A->start[i + 1] = kept;
    }
    return TRICG_OK;
}

tricg_code tcg_csr_import(tcg_csr *A, uint32_t *likeness, const tricg_matrix *matrix,
                          const char *name, tricg_error *error)
{
    tricg_code code = check_structure(matrix, name, error);
    if (code != TRICG_OK) {
        return code;
    }
    if (!sort_entries(A, matrix)) {
        return tcg_no_memory(error, name);
    }
    code = compact(A, likeness, name, matrix->base, error);
    if (code == TRICG_OK && matrix->one_triangle) {
        code = tcg_csr_mirror(A, name, matrix->base, error);
    }
    if (code != TRICG_OK) {
        tcg_csr_free(A);
    }
    return code;
}
