/* Breadth-first search of the graph that joins each row of a matrix to its columns. */
#include "sparse/csr.h"

#include <math.h>

/* Queues the columns that share an unseen row with column j. */
static int visit(const tcg_csr *A, const tcg_csr *At, int j, uint8_t *seen, int32_t *queue,
                 int count)
{
    for (int64_t e = At->start[j]; e < At->start[j + 1]; e++) {
        int i = At->col[e];
        for (int64_t f = A->start[i]; !seen[A->cols + i] && f < A->start[i + 1]; f++) {
            queue[count] = A->col[f];
            count += !seen[A->col[f]];
            seen[A->col[f]] = true;
        }
        seen[A->cols + i] = true;
    }
    return count;
}

static void mark_longer_rows(const tcg_csr *X, double length, uint8_t *seen)
{
    for (int i = 0; i < X->rows; i++) {
        seen[i] = (double)(X->start[i + 1] - X->start[i]) > length;
    }
}

int tcg_widest_level(const tcg_csr *A, const tcg_csr *At, uint8_t *seen, int32_t *queue)
{
    int widest = 0;
    double dense = 10 * sqrt((double)A->rows + A->cols);
    mark_longer_rows(At, dense, seen);
    mark_longer_rows(A, dense, seen + A->cols);
    for (int first = 0; first < A->cols; first++) {
        int count = !seen[first];
        queue[0] = first;
        seen[first] = true;
        for (int next = 0, end = count; next < count; end = count) {
            widest = end - next > widest ? end - next : widest;
            while (next < end) {
                count = visit(A, At, queue[next++], seen, queue, count);
            }
        }
    }
    return widest;
}
