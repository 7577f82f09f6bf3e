/* P K P' = L D L' for a quasi-definite K, which exists in any order (Vanderbei). Only CHOLMOD's
 * simplicial method allows a negative pivot. Its columns, times sqrt|D|, are moved into the
 * supernodes of the same analysis, and from there into panels like any Cholesky factor. */
#include "base/error.h"
#include "base/memory.h"
#include "factor/cholesky.h"

#include <math.h>
#include <stdlib.h>

/* False if an entry is not finite. `slot` is scratch, for each row. */
static bool fill_supernodes(const cholmod_factor *super, const cholmod_factor *columns,
                            int32_t *slot, int8_t *sign)
{
    const SuiteSparse_long *first = super->super;
    const SuiteSparse_long *rows_at = super->pi;
    const SuiteSparse_long *start = columns->p;
    const SuiteSparse_long *count = columns->nz;
    const SuiteSparse_long *row = columns->i;
    const double *value = columns->x;
    bool finite = true;
    for (size_t s = 0; s < super->nsuper; s++) {
        int height = (int)(rows_at[s + 1] - rows_at[s]);
        for (int r = 0; r < height; r++) {
            slot[((const SuiteSparse_long *)super->s)[rows_at[s] + r]] = r;
        }
        double *column = (double *)super->x + ((const SuiteSparse_long *)super->px)[s];
        for (SuiteSparse_long j = first[s]; j < first[s + 1]; j++, column += height) {
            double root = sqrt(fabs(value[start[j]])); /* D is where L's ones would be */
            sign[j] = value[start[j]] < 0 ? -1 : 1;
            column[slot[j]] = root;
            finite = finite && isfinite(root) && root > 0;
            for (SuiteSparse_long e = start[j] + 1; e < start[j] + count[j]; e++) {
                column[slot[row[e]]] = value[e] * root;
                finite = finite && isfinite(value[e] * root);
            }
        }
    }
    return finite;
}

static tricg_code breakdown(tricg_error *error)
{
    return tcg_fail(error, TRICG_NOT_FINITE,
                    "the factorisation of K breaks down in rounding; try iterating");
}

/* Gives `super` its values, to be released with free(). */
static tricg_code convert(cholmod_factor *super, const cholmod_factor *columns, int8_t *sign,
                          tricg_error *error)
{
    int32_t *slot = tcg_alloc(super->n, sizeof *slot);
    super->x = tcg_alloc_zero(super->xsize, sizeof(double));
    tricg_code code = !slot || !super->x ? tcg_no_memory(error, "the factor of K")
                      : fill_supernodes(super, columns, slot, sign) ? TRICG_OK
                                                                    : breakdown(error);
    free(slot);
    return code;
}

tricg_code tcg_indefinite_factor(tcg_cholesky *C, tcg_panels *L, int8_t *sign, int parts,
                                 tricg_error *error)
{
    cholmod_common *common = &C->common;
    cholmod_factor super = *C->factor;
    cholmod_factor *columns = cholmod_l_copy_factor(C->factor, common);
    bool ok = columns &&
              cholmod_l_change_factor(CHOLMOD_PATTERN, false, false, true, true, columns, common) &&
              cholmod_l_factorize(C->triangle, columns, common) && common->status >= CHOLMOD_OK;
    cholmod_l_free_sparse(&C->triangle, common);
    tricg_code code = !ok                           ? tcg_cholmod_failure(C, error)
                      : columns->minor < columns->n ? breakdown(error)
                                                    : convert(&super, columns, sign, error);
    cholmod_l_free_factor(&columns, common);
    if (code == TRICG_OK && !tcg_panels_pack(L, &super, parts)) {
        code = tcg_no_memory(error, "the factor of K");
    }
    free(super.x);
    return code;
}
