#include "sparse/csr.h"

#include "base/memory.h"

#include <stdlib.h>
#include <string.h>

bool tcg_csr_alloc(tcg_csr *A, int rows, int cols, int64_t entries)
{
    *A = (tcg_csr){
        .rows = rows,
        .cols = cols,
        .start = tcg_alloc_zero((size_t)rows + 2, sizeof *A->start),
        .col = tcg_alloc(entries, sizeof *A->col),
        .value = tcg_alloc(entries, sizeof *A->value),
    };
    if (!A->start || !A->col || !A->value) {
        tcg_csr_free(A);
        return false;
    }
    return true;
}

void tcg_csr_free(tcg_csr *A)
{
    free(A->start);
    free(A->col);
    free(A->value);
    *A = (tcg_csr){0};
}

size_t tcg_csr_bytes(const tcg_csr *A)
{
    return (A->start ? A->rows : 0) * sizeof *A->start +
           tcg_csr_entries(A) * (sizeof *A->col + sizeof *A->value);
}

bool tcg_csr_copy(tcg_csr *copy, const tcg_csr *A)
{
    int64_t entries = tcg_csr_entries(A);
    *copy = (tcg_csr){.rows = A->rows, .cols = A->cols};
    bool ok = tcg_copy_array(&copy->start, A->start, (size_t)A->rows + 1, sizeof *A->start) &&
              tcg_copy_array(&copy->col, A->col, entries, sizeof *A->col) &&
              tcg_copy_array(&copy->value, A->value, entries, sizeof *A->value);
    if (!ok) {
        tcg_csr_free(copy);
    }
    return ok;
}

bool tcg_csr_same_pattern(const tcg_csr *A, const tcg_csr *B)
{
    if (!A->start || !B->start) {
        return A->start == B->start;
    }
    return A->rows == B->rows && A->cols == B->cols &&
           memcmp(A->start, B->start, ((size_t)A->rows + 1) * sizeof *A->start) == 0 &&
           memcmp(A->col, B->col, tcg_csr_entries(A) * sizeof *A->col) == 0;
}

/* Canonical values are finite and not zero, so equal ones have equal bytes. */
bool tcg_csr_equal(const tcg_csr *A, const tcg_csr *B)
{
    return tcg_csr_same_pattern(A, B) &&
           (!A->start || memcmp((const char *)A->value, (const char *)B->value,
                                tcg_csr_entries(A) * sizeof *A->value) == 0);
}

bool tcg_csr_identity(tcg_csr *X, int n)
{
    bool ok = tcg_csr_alloc(X, n, n, n);
    for (int i = 0; ok && i < n; i++) {
        X->start[i + 1] = i + 1;
        X->col[i] = i;
        X->value[i] = 1;
    }
    return ok;
}

static void add_rows(tcg_builder *S, const tcg_csr *A, double b, const tcg_csr *B)
{
    for (int i = 0; i < A->rows; i++) {
        for (int64_t d = A->start[i], e = B->start[i];
             d < A->start[i + 1] || e < B->start[i + 1];) {
            int in_A = d < A->start[i + 1] ? A->col[d] : A->cols;
            int in_B = e < B->start[i + 1] ? B->col[e] : A->cols;
            double value =
                (in_A <= in_B ? A->value[d++] : 0) + (in_B <= in_A ? b * B->value[e++] : 0);
            if (value != 0 || b == 0) {
                tcg_builder_add(S, i, in_A < in_B ? in_A : in_B, value);
            }
        }
    }
}

bool tcg_csr_sum(tcg_csr *S, const tcg_csr *A, double b, const tcg_csr *B)
{
    tcg_csr transposed = {0};
    tcg_builder builder = {.X = S};
    *S = (tcg_csr){0};
    bool ok = B || tcg_csr_transpose(&transposed, A, NULL, NULL);
    while (ok && tcg_builder_pass(&builder, A->rows, A->cols)) {
        add_rows(&builder, A, b, B ? B : &transposed);
    }
    tcg_csr_free(&transposed);
    return S->start != NULL;
}

double tcg_csr_at(const tcg_csr *A, int i, int j)
{
    int64_t low = A->start[i];
    int64_t count = A->start[i + 1] - low;
    for (; count > 1; count -= count / 2) {
        low += A->col[low + count / 2] <= j ? count / 2 : 0;
    }
    return count > 0 && A->col[low] == j ? A->value[low] : 0;
}

bool tcg_csr_transpose(tcg_csr *B, const tcg_csr *A, const int32_t *row_order,
                       const int32_t *col_place)
{
    int64_t entries = tcg_csr_entries(A);
    if (!tcg_csr_alloc(B, A->cols, A->rows, entries)) {
        return false;
    }
    /* next[j] walks through row j of B and ends where row j + 1 starts. */
    int64_t *next = B->start + 1;
    for (int64_t e = 0; e < entries; e++) {
        next[(col_place ? col_place[A->col[e]] : A->col[e]) + 1]++;
    }
    for (int j = 0; j < B->rows; j++) {
        next[j + 1] += next[j];
    }
    for (int i = 0; i < A->rows; i++) {
        int source = row_order ? row_order[i] : i;
        for (int64_t e = A->start[source]; e < A->start[source + 1]; e++) {
            int64_t slot = next[col_place ? col_place[A->col[e]] : A->col[e]]++;
            B->col[slot] = i;
            B->value[slot] = A->value[e];
        }
    }
    return true;
}

void tcg_builder_add(tcg_builder *B, int i, int j, double value)
{
    if (B->X->start) {
        B->X->col[B->count] = j;
        B->X->value[B->count] = value;
        B->X->start[i + 1] = B->count + 1;
    }
    B->count++;
}

bool tcg_builder_pass(tcg_builder *B, int rows, int cols)
{
    int64_t entries = B->count;
    B->count = 0;
    if (++B->passes < 3) {
        return B->passes == 1 || tcg_csr_alloc(B->X, rows, cols, entries);
    }
    int64_t *start = B->X->start;
    for (int i = 0; i < rows; i++) {
        start[i + 1] = start[i + 1] > 0 ? start[i + 1] : start[i];
    }
    return false;
}

void tcg_csr_multiply(const tcg_csr *A, const double *x, double *y)
{
    for (int i = 0; i < A->rows; i++) {
        y[i] = 0;
        for (int64_t e = A->start[i]; e < A->start[i + 1]; e++) {
            y[i] += A->value[e] * x[A->col[e]];
        }
    }
}

int tcg_csr_part_start(const tcg_csr *A, int part, int parts)
{
    int64_t share = (tcg_csr_entries(A) + A->rows) * part / parts;
    int low = 0;
    int high = A->rows;
    while (low < high) {
        int middle = low + (high - low) / 2;
        if (A->start[middle] + middle < share) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}
