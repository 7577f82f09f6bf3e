/* Copies of the blocks in the factors' orders and scales, so that each product streams its own. */
#include "setup/fold.h"

#include "base/error.h"
#include "base/memory.h"

#include <math.h>
#include <stdlib.h>

/* T = (R_rows X R_cols')', but for the triangular parts of those roots. */
static tricg_code fold_transposed(tcg_csr *T, const tcg_csr *X, const tcg_root *R_rows,
                                  const tcg_root *R_cols, tricg_error *error)
{
    int32_t *place = R_cols->order ? tcg_alloc(R_cols->n, sizeof *place) : NULL;
    for (int j = 0; place && j < R_cols->n; j++) {
        place[R_cols->order[j]] = j;
    }
    bool ok = (place || !R_cols->order) && tcg_csr_transpose(T, X, R_rows->order, place);
    free(place);
    if (!ok) {
        return tcg_no_memory(error, "A");
    }
    for (int j = 0; j < T->rows; j++) {
        for (int64_t e = T->start[j]; e < T->start[j + 1]; e++) {
            T->value[e] *= R_cols->scale ? R_cols->scale[j] : 1;
            T->value[e] *= R_rows->scale ? R_rows->scale[T->col[e]] : 1;
            ok = ok && isfinite(T->value[e]);
        }
    }
    return ok ? TRICG_OK
              : tcg_fail(error, TRICG_NOT_FINITE, "A overflows when it is scaled by M and N");
}

static tricg_code fold_own_block(tcg_split *split, tricg_error *error)
{
    const tcg_root *R = tcg_short_root(split);
    const tcg_csr *X = tcg_block(split, tcg_short_block(split));
    tcg_csr identity = {0};
    if (!X->start && !tcg_csr_identity(&identity, R->n)) {
        return tcg_no_memory(error, "N");
    }
    tricg_code code = fold_transposed(&split->own, X->start ? X : &identity, R, R, error);
    tcg_csr_free(&identity);
    return code;
}

tricg_code tcg_fold(tcg_split *split, tricg_error *error)
{
    bool turned = split->turned;
    const tcg_root *R_x = turned ? tcg_short_root(split) : tcg_long_root(split);
    const tcg_root *R_y = turned ? tcg_long_root(split) : tcg_short_root(split);
    tcg_csr *upright = turned ? &split->Bt : &split->B;
    tcg_csr *transposed = turned ? &split->B : &split->Bt;
    tcg_split_unfold(split);
    tricg_code code = fold_transposed(transposed, &split->A, R_x, R_y, error);
    if (code == TRICG_OK && !tcg_csr_transpose(upright, transposed, NULL, NULL)) {
        code = tcg_no_memory(error, "A");
    }
    for (int i = 0; code == TRICG_OK && i < 2; i++) {
        const tcg_csr *X = i == 0 ? upright : transposed;
        tcg_prefer_huge_pages(X->value, tcg_csr_entries(X) * sizeof *X->value);
    }
    return code || tcg_is_own_weight(split) ? code : fold_own_block(split, error);
}
