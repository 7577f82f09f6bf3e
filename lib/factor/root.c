#include "factor/root.h"

#include "base/memory.h"

#include <math.h>
#include <stdlib.h>

tricg_block_kind tcg_weight_kind(const tcg_csr *W)
{
    bool ones = true;
    for (int i = 0; i < W->rows; i++) {
        int64_t length = W->start[i + 1] - W->start[i];
        if (length > 1) {
            return TRICG_SPARSE;
        }
        ones = ones && length == 1 && W->value[W->start[i]] == 1;
    }
    return ones ? TRICG_IDENTITY : tcg_csr_entries(W) > 0 ? TRICG_DIAGONAL : TRICG_ZERO;
}

bool tcg_has_zero_row(const tcg_csr *W)
{
    for (int i = 0; i < W->rows; i++) {
        if (W->start[i] == W->start[i + 1]) {
            return true;
        }
    }
    return false;
}

bool tcg_root_of_diagonal(tcg_root *R, const tcg_csr *W)
{
    R->scale = tcg_alloc(R->n, sizeof *R->scale);
    for (int i = 0; R->scale && i < R->n; i++) {
        R->scale[i] = 1 / sqrt(W->value[i]);
    }
    return R->scale != NULL;
}

size_t tcg_root_bytes(const tcg_root *R)
{
    return (R->scale ? R->n * sizeof *R->scale : 0) + (R->order ? R->n * sizeof *R->order : 0) +
           tcg_panels_bytes(&R->L);
}

void tcg_root_unfactor(tcg_root *R)
{
    free(R->scale);
    R->scale = NULL;
    R->kept = false;
    tcg_panels_free(&R->L);
}

void tcg_root_free(tcg_root *R)
{
    tcg_root_unfactor(R);
    free(R->order);
    *R = (tcg_root){0};
}

void tcg_root_gather(const tcg_root *R, double a, const double *r, double *out)
{
    for (int i = 0; i < R->n; i++) {
        out[i] = a * r[R->order ? R->order[i] : i] * (R->scale ? R->scale[i] : 1);
    }
}

void tcg_root_scatter_add(const tcg_root *R, double a, const double *w, double *z)
{
    for (int i = 0; i < R->n; i++) {
        z[R->order ? R->order[i] : i] += a * w[i] * (R->scale ? R->scale[i] : 1);
    }
}
