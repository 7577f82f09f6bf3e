/* W + A' D A, row by row (Gustavson). */
#include "base/memory.h"
#include "sparse/csr.h"

#include <stdlib.h>

/* The row that is being summed. Without `sum` it only lists its columns. */
typedef struct accumulator {
    int row, count;
    int32_t *seen_in; /* for each column, one more than the last row that had it */
    int32_t *listed;
    double *sum;
} accumulator;

static void add(accumulator *R, int j, double value)
{
    bool fresh = R->seen_in[j] != R->row + 1;
    if (fresh) {
        R->seen_in[j] = R->row + 1;
        R->listed[R->count++] = j;
    }
    if (R->sum) {
        R->sum[j] = (fresh ? 0 : R->sum[j]) + value;
    }
}

static void sum_row(accumulator *R, int j, const tcg_csr *W, const tcg_csr *A, const tcg_csr *At,
                    const double *scale)
{
    R->row = j;
    R->count = 0;
    add(R, j, W->start ? 0 : 1);
    for (int64_t e = W->start ? W->start[j] : 0; W->start && e < W->start[j + 1]; e++) {
        add(R, W->col[e], W->value[e]);
    }
    for (int64_t t = At->start[j]; t < At->start[j + 1]; t++) {
        int i = At->col[t];
        double s = scale ? scale[i] : 1;
        for (int64_t e = A->start[i]; e < A->start[i + 1]; e++) {
            add(R, A->col[e], (At->value[t] * s) * (A->value[e] * s));
        }
    }
}

int64_t tcg_schur_entries(const tcg_csr *W, const tcg_csr *A, const tcg_csr *At)
{
    int32_t *columns = tcg_alloc_zero(2 * (size_t)A->cols, sizeof *columns);
    if (!columns) {
        return -1;
    }
    accumulator R = {.seen_in = columns, .listed = columns + A->cols};
    int64_t entries = 0;
    for (int j = 0; j < A->cols; j++) {
        sum_row(&R, j, W, A, At, NULL);
        entries += R.count;
    }
    free(columns);
    return entries;
}

bool tcg_schur_form(tcg_csr *S, int64_t entries, const tcg_csr *W, const tcg_csr *A,
                    const tcg_csr *At, const double *scale, const double *added)
{
    int n = A->cols;
    tcg_csr unsorted = {0};
    int32_t *seen_in = tcg_alloc_zero(n, sizeof *seen_in);
    accumulator R = {.seen_in = seen_in, .sum = tcg_alloc(n, sizeof *R.sum)};
    bool ok = seen_in && R.sum && tcg_csr_alloc(&unsorted, n, n, entries);
    for (int j = 0; ok && j < n; j++) {
        R.listed = unsorted.col + unsorted.start[j];
        sum_row(&R, j, W, A, At, scale);
        R.sum[j] += added[j];
        for (int k = 0; k < R.count; k++) {
            unsorted.value[unsorted.start[j] + k] = R.sum[R.listed[k]];
        }
        unsorted.start[j + 1] = unsorted.start[j] + R.count;
    }
    ok = ok && tcg_csr_transpose(S, &unsorted, NULL, NULL);
    tcg_csr_free(&unsorted);
    free(seen_in);
    free(R.sum);
    return ok;
}
