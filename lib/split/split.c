#include "split/split.h"

#include "base/error.h"

#include <stdlib.h>

tricg_code tcg_split_check(const tcg_split *split, bool two_sided, tricg_error *error)
{
    const char *block = split->turned ? "M" : "N";
    if (split->weight.kind == TRICG_WEIGHT_NONE) {
        return tcg_fail(error, TRICG_NOT_DEFINITE,
                        "M and N are both semidefinite, and iteration needs one that is definite; "
                        "use --method direct or auto");
    }
    if (two_sided && split->root[tcg_short_block(split)].semidefinite) {
        return tcg_fail(error, TRICG_NOT_DEFINITE,
                        "%s is semidefinite, and plain TriCG and --two-sided need it definite; use "
                        "--method deflated, direct or auto",
                        block);
    }
    if (two_sided && split->weight.kind != TRICG_WEIGHT_N) {
        return tcg_fail(error, TRICG_INVALID,
                        "plain TriCG and --two-sided need the system to have --weight n");
    }
    return TRICG_OK;
}

double tcg_split_step_bytes(const tcg_split *split)
{
    if (!tcg_has_entries(split->K)) {
        return split->K->products.step_bytes;
    }
    size_t factors =
        tcg_panels_bytes(&tcg_long_root(split)->L) + tcg_panels_bytes(&tcg_short_root(split)->L);
    return (double)(2 * factors + tcg_csr_bytes(&split->B) + tcg_csr_bytes(&split->Bt) +
                    tcg_csr_bytes(&split->own));
}

size_t tcg_split_bytes(const tcg_split *split)
{
    const tcg_weight *W = &split->weight;
    const tcg_csr *matrices[] = {&W->W,     &split->B, &split->Bt, &split->own,
                                 &split->A, &split->M, &split->N,  NULL};
    size_t bytes = tcg_root_bytes(&W->root) + sizeof(double) * W->nullity * tcg_short_order(split) +
                   tcg_null_bytes(split->K, &split->null);
    for (const tcg_csr **X = matrices; *X; X++) {
        bytes += tcg_csr_bytes(*X);
    }
    return split->borrows
               ? bytes
               : bytes + tcg_csr_bytes(&split->given_W) + tcg_root_bytes(&split->root[TCG_OF_M]) +
                     tcg_root_bytes(&split->root[TCG_OF_N]);
}

void tcg_weight_free(tcg_weight *weight)
{
    tcg_csr_free(&weight->W);
    tcg_root_free(&weight->root);
    free(weight->null);
    *weight = (tcg_weight){0};
}

void tcg_split_unfold(tcg_split *split)
{
    tcg_csr_free(&split->B);
    tcg_csr_free(&split->Bt);
    tcg_csr_free(&split->own);
}

void tcg_split_unfactor(tcg_split *split)
{
    for (int block = TCG_OF_M; !split->borrows && block <= TCG_OF_N; block++) {
        tcg_root_unfactor(&split->root[block]);
    }
    tcg_root_unfactor(&split->weight.root);
    tcg_csr_free(&split->weight.W);
    if (!split->restored) {
        tcg_weight_free(&split->weight);
    }
    tcg_split_unfold(split);
    free(split->null.vectors);
    split->null = (tcg_null){0};
}

void tcg_split_free(tcg_split *split)
{
    tcg_split_unfactor(split);
    tcg_weight_free(&split->weight);
    if (!split->borrows) {
        tcg_root_free(&split->root[TCG_OF_M]);
        tcg_root_free(&split->root[TCG_OF_N]);
        tcg_csr_free(&split->given_W);
    }
}
