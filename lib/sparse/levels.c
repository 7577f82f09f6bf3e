/* Breadth-first search of the graph that joins each row of a matrix to its columns. */
#include "sparse/csr.h"

#include <string.h>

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

int tcg_widest_level(const tcg_csr *A, const tcg_csr *At, uint8_t *seen, int32_t *queue)
{
    int widest = 0;
    memset(seen, 0, (size_t)A->rows + A->cols);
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
