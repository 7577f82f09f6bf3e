#include "ldl/ldl.h"

#include "base/error.h"
#include "base/memory.h"
#include "ldl/fronts.h"

#include <stdlib.h>

typedef struct ldl {
    tcg_panels L;
    int8_t sign[];
} ldl;

static double peak_bytes(const tcg_ordering *ordering)
{
    const tcg_supernodes *S = &ordering->supernodes;
    double fronts = tcg_fronts_bytes(S, ordering->K->parts);
    double padded = 0;
    for (int s = 0; s < S->count; s++) {
        padded += (double)tcg_supernode_entries(S, s);
    }
    return fronts < 0 ? -1
                      : 8 * padded + 2 * (double)S->bytes + fronts +
                            24 * tcg_triangle_entries(ordering->K) + 60.0 * S->n;
}

static tricg_code make(tcg_factor *F, tcg_csr *X, const tricg_system_options *options,
                       tricg_error *error)
{
    const tcg_ordering *O = F->ordering;
    int n = X->rows;
    ldl *own = F->own = tcg_alloc_zero(1, sizeof *own + n);
    bool *raised = tcg_alloc(n, sizeof *raised);
    if (!own || !raised) {
        free(raised);
        return tcg_no_memory(error, "the factor of K");
    }
    for (int k = 0; k < n; k++) {
        own->sign[k] = tcg_block_of(O->K, O->order[k]) == TCG_OF_M ? 1 : -1;
    }
    tricg_code code = tcg_fronts_factor(&O->supernodes, X, O->K->parts, options, O->order, &own->L,
                                        (tcg_pivots){own->sign, raised}, error);
    for (int k = 0; code == TRICG_OK && k < n; k++) {
        F->raised_pivots += raised[k];
        F->positive += own->sign[k] > 0;
    }
    free(raised);
    F->negative = n - F->positive;
    F->regularisation = F->raised_pivots > 0 ? TCG_RAISED_PIVOT : 0;
    F->entries = (int64_t)O->fill.entries;
    F->bytes = tcg_panels_bytes(&own->L) + n;
    F->scratch = n + tcg_panels_slack(&own->L);
    return code;
}

static void solve(const tcg_factor *F, const tcg_team *team, int count, double *const *vectors,
                  double *scratch)
{
    const ldl *own = F->own;
    const tcg_matrix *K = F->ordering->K;
    const int32_t *order = F->ordering->order;
    int lanes = tcg_lanes_for(K->kernels, count)->lanes;
    for (ptrdiff_t k = 0; k < K->order; k++) {
        for (int l = 0; l < lanes; l++) {
            scratch[k * lanes + l] = l < count ? F->rows[order[k]] * vectors[l][order[k]] : 0;
        }
    }
    tcg_forward(team, K->kernels, lanes, &own->L, scratch);
    for (ptrdiff_t k = 0; k < K->order; k++) {
        for (int l = 0; l < lanes; l++) {
            scratch[k * lanes + l] *= own->sign[k];
        }
    }
    tcg_backward(team, K->kernels, lanes, &own->L, scratch);
    for (ptrdiff_t k = 0; k < K->order; k++) {
        for (int l = 0; l < count; l++) {
            vectors[l][order[k]] = F->cols[order[k]] * scratch[k * lanes + l];
        }
    }
}

static void release(void *own)
{
    if (own) {
        tcg_panels_free(&((ldl *)own)->L);
        free(own);
    }
}

const tcg_rung TCG_LDL = {TRICG_INVERSE_LDL, true, false, peak_bytes, make, solve, release};
