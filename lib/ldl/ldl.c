#include "ldl/ldl.h"

#include "base/error.h"
#include "base/memory.h"
#include "ldl/fronts.h"

#include <stdlib.h>

static const tcg_ldl_kernels *kernels_of(const tcg_rung *rung, const tcg_matrix *K)
{
    return K->kernels->ldl[rung->single ? TCG_SINGLE : TCG_DOUBLE];
}

static tcg_scaled scaled_of(const tcg_factor *F)
{
    return (tcg_scaled){&F->ordering->K->entries, F->rows, F->cols, F->ordering->order};
}

/* With the vectors of the probe. */
static double peak_bytes(const tcg_rung *rung, const tcg_ordering *O)
{
    const tcg_ldl_kernels *kernels = kernels_of(rung, O->K);
    const tcg_supernodes *S = &O->supernodes;
    double fronts = tcg_fronts_bytes(kernels, S, O->K->parts);
    return fronts < 0
               ? -1
               : (double)(tcg_columns_bytes(S, kernels->size) + S->bytes) + fronts + 100.0 * S->n;
}

static tricg_code make(tcg_factor *F, const tricg_system_options *options, tricg_error *error)
{
    const tcg_ordering *O = F->ordering;
    const tcg_ldl_kernels *kernels = kernels_of(F->rung, O->K);
    int n = O->K->order;
    tcg_columns *L = F->own = tcg_alloc_zero(1, sizeof *L);
    if (!L || !tcg_columns_create(L, &O->supernodes, kernels->size)) {
        return tcg_no_memory(error, "the factor of K");
    }
    for (int k = 0; k < n; k++) {
        L->sign[k] = tcg_block_of(O->K, O->order[k]) == TCG_OF_M ? 1 : -1;
        L->place[O->order[k]] = k;
    }
    tcg_scaled X = scaled_of(F);
    tricg_code code =
        tcg_fronts_factor(kernels, &X, O->K->parts, options, L, &F->raised_pivots, error);
    tcg_prefer_huge_pages(code == TRICG_OK ? L->block : NULL, L->bytes);
    for (int k = 0; k < n; k++) {
        F->positive += L->sign[k] > 0;
    }
    F->negative = n - F->positive;
    F->regularisation = F->raised_pivots > 0 ? kernels->raised_pivot : 0;
    F->entries = (int64_t)O->fill.entries;
    F->bytes = L->bytes;
    F->scratch[0] = kernels->scratch(L, 1) * kernels->size / sizeof(double) + 1;
    F->scratch[1] = kernels->scratch(L, 2) * kernels->size / sizeof(double) + 1;
    return code;
}

static void solve(const tcg_factor *F, const tcg_team *team, int count, double *const *vectors,
                  double *scratch)
{
    tcg_scaled X = scaled_of(F);
    kernels_of(F->rung, F->ordering->K)->solve(team, F->own, &X, count, vectors, scratch);
}

static void release(void *own)
{
    if (own) {
        free(((tcg_columns *)own)->block);
        free(own);
    }
}

const tcg_rung TCG_SINGLE_LDL = {
    TRICG_INVERSE_LDL, .needs_symmetry = true, .single = true, peak_bytes, make, solve, release};
const tcg_rung TCG_LDL = {
    TRICG_INVERSE_LDL, .needs_symmetry = true, .single = false, peak_bytes, make, solve, release};
