#include "image/matrix.h"

#include "base/memory.h"

#include <math.h>
#include <stdlib.h>

void tcg_put_matrix(tcg_image *image, const tcg_csr *X)
{
    if (X->start) {
        tcg_put_array(image, X->start, (size_t)X->rows + 1, sizeof *X->start);
        tcg_put_array(image, X->col, tcg_csr_entries(X), sizeof *X->col);
        tcg_put_array(image, X->value, tcg_csr_entries(X), sizeof *X->value);
    }
}

void tcg_put_order(tcg_image *image, const int32_t *order, int n)
{
    tcg_put_integer(image, order ? n : 0);
    tcg_put_array(image, order, order ? n : 0, sizeof *order);
}

static bool is_canonical(const tcg_csr *X, int64_t entries)
{
    bool ok = X->start[0] == 0 && X->start[X->rows] == entries;
    for (int i = 0; ok && i < X->rows; i++) {
        ok = X->start[i] <= X->start[i + 1] && X->start[i + 1] <= entries;
        for (int64_t e = X->start[i]; ok && e < X->start[i + 1]; e++) {
            ok = X->col[e] > (e > X->start[i] ? X->col[e - 1] : -1) && X->col[e] < X->cols &&
                 isfinite(X->value[e]) && X->value[e] != 0;
        }
    }
    return ok;
}

void tcg_get_matrix(tcg_image *image, tcg_csr *X, int rows, int cols, int64_t entries)
{
    if (tcg_image_holds(image, rows, sizeof *X->start) &&
        tcg_image_allocated(image, tcg_csr_alloc(X, rows, cols, entries))) {
        tcg_get_array(image, X->start, (size_t)rows + 1, sizeof *X->start);
        tcg_get_array(image, X->col, entries, sizeof *X->col);
        tcg_get_array(image, X->value, entries, sizeof *X->value);
        tcg_image_require(image, image->code || is_canonical(X, entries), "a matrix is malformed");
    }
}

int64_t tcg_get_entries(tcg_image *image)
{
    return tcg_get_integer(image, (int64_t)(image->left / sizeof(double)));
}

int32_t *tcg_get_order(tcg_image *image, int n, bool wanted)
{
    int64_t length = tcg_get_integer(image, n);
    if (!tcg_image_require(image, length == (wanted ? n : 0), "an ordering does not fit") ||
        !wanted) {
        return NULL;
    }
    int32_t *order = tcg_alloc(n, sizeof *order);
    bool *seen = tcg_alloc_zero(n, sizeof *seen);
    if (tcg_image_allocated(image, order && seen) && order && seen) {
        tcg_get_array(image, order, n, sizeof *order);
        for (int i = 0; i < n && !image->code; i++) {
            if (tcg_image_require(image, order[i] >= 0 && order[i] < n && !seen[order[i]],
                                  "an ordering is not a permutation")) {
                seen[order[i]] = true;
            }
        }
    }
    free(seen);
    return order;
}
