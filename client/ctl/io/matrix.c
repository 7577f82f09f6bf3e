#include "matrix.h"

#include <stdlib.h>
#include <string.h>

void matrix_transpose(matrix *entries)
{
    matrix X = *entries;
    *entries = (matrix){X.cols, X.rows, X.count, X.capacity, X.col, X.row, X.value};
}

void matrix_drop_first_row(matrix *entries)
{
    size_t kept = 0;
    for (size_t k = 0; k < entries->count; k++) {
        if (entries->row[k] > 0) {
            entries->row[kept] = entries->row[k] - 1;
            entries->col[kept] = entries->col[k];
            entries->value[kept++] = entries->value[k];
        }
    }
    entries->count = kept;
    entries->rows--;
}

void matrix_reshape(matrix *entries, int64_t rows)
{
    for (size_t k = 0; k < entries->count; k++) {
        const int64_t place = entries->col[k] * entries->rows + entries->row[k];
        entries->row[k] = (int32_t)(place % rows);
        entries->col[k] = (int32_t)(place / rows);
    }
    entries->cols = entries->rows * entries->cols / rows;
    entries->rows = rows;
}

void matrix_free(matrix *entries)
{
    free(entries->row);
    free(entries->col);
    free(entries->value);
    *entries = (matrix){0};
}

/* Storage follows the entries that arrive, never the count that a header claims. */
static bool grow(matrix *entries)
{
    const size_t capacity = entries->capacity ? 2 * entries->capacity : 1024;
    int32_t *row = reallocarray(entries->row, capacity, sizeof *row);
    entries->row = row ? row : entries->row;
    int32_t *col = reallocarray(entries->col, capacity, sizeof *col);
    entries->col = col ? col : entries->col;
    double *value = reallocarray(entries->value, capacity, sizeof *value);
    entries->value = value ? value : entries->value;
    if (!row || !col || !value) {
        return false;
    }
    entries->capacity = capacity;
    return true;
}

bool matrix_add(matrix *entries, int64_t row, int64_t col, double value)
{
    if (entries->count == entries->capacity && !grow(entries)) {
        return false;
    }
    entries->row[entries->count] = (int32_t)row;
    entries->col[entries->count] = (int32_t)col;
    entries->value[entries->count] = value;
    entries->count++;
    return true;
}

typedef struct entry {
    int32_t row, col;
    double value;
} entry;

static int compare_columns(const void *left, const void *right)
{
    return ((const entry *)left)->col - ((const entry *)right)->col;
}

bool matrix_sort_by_column(matrix *entries)
{
    size_t in_order = 1;
    while (in_order < entries->count && entries->col[in_order - 1] <= entries->col[in_order]) {
        in_order++;
    }
    if (in_order >= entries->count) {
        return true;
    }
    entry *list = calloc(entries->count, sizeof *list);
    if (!list) {
        return false;
    }
    for (size_t k = 0; k < entries->count; k++) {
        list[k] = (entry){entries->row[k], entries->col[k], entries->value[k]};
    }
    qsort(list, entries->count, sizeof *list, compare_columns);
    for (size_t k = 0; k < entries->count; k++) {
        entries->row[k] = list[k].row;
        entries->col[k] = list[k].col;
        entries->value[k] = list[k].value;
    }
    free(list);
    return true;
}

void matrix_column(const matrix *entries, int64_t col, double *values)
{
    size_t first = 0;
    size_t beyond = entries->count;
    while (first < beyond) {
        const size_t middle = first + (beyond - first) / 2;
        if (entries->col[middle] < col) {
            first = middle + 1;
        } else {
            beyond = middle;
        }
    }
    memset(values, 0, (size_t)entries->rows * sizeof *values);
    for (size_t k = first; k < entries->count && entries->col[k] == col; k++) {
        values[entries->row[k]] += entries->value[k];
    }
}
