/* The stages of an ordering. */
#include "base/budget.h"
#include "base/error.h"
#include "base/memory.h"
#include "factor/cholesky.h"
#include "matrix/blocks.h"
#include "ordering/ordering.h"

#include <math.h>
#include <stdlib.h>

/* For K, its triangle twice, and what an ordering takes. */
static const double ANALYSIS_BYTES_PER_ENTRY = 100;

/* An order from the outline is trusted up to this many times the entries foreseen. */
static const double TRUSTED = 1.3;

static tricg_code outline_base(tcg_ordering *O, const tcg_split *split, tricg_error *error)
{
    const tcg_matrix *K = O->K;
    int base = K->gauge->base;
    int n = tcg_block_order(K, base);
    if (K->census.kind[base] != TRICG_SPARSE || K->census.zero_row[base] || !K->census.symmetric) {
        return TRICG_OK;
    }
    if (split && split->root[base].order) {
        O->outline = tcg_outline_of(split);
        return tcg_copy_array(&O->outline.order, O->outline.order, n, sizeof(int32_t))
                   ? TRICG_OK
                   : tcg_no_memory(error, "K");
    }
    tcg_csr block;
    tcg_cholesky C;
    tcg_cholesky_start(&C, "K", 0);
    tricg_code code = tcg_cut_block(&block, K, base, base, false)
                          ? tcg_cholesky_analyse(&C, &block, NULL, error)
                          : tcg_no_memory(error, "K");
    if (code == TRICG_OK) {
        O->outline = (tcg_outline){C.order,
                                   (int)C.analysis.factor->n,
                                   C.repeats.copies,
                                   C.repeats.rows,
                                   {C.analysis.common.lnz, C.analysis.common.fl},
                                   C.dissected};
        C.order = NULL;
    }
    tcg_cholesky_finish(&C);
    tcg_csr_free(&block);
    return code;
}

/* K's pattern, and room for two orders. */
typedef struct search {
    tcg_ordering *O;
    tcg_csr X;
    tcg_analysis A;
    int32_t *order, *spare;
    bool extending; /* the outline */
    tricg_error *error;
} search;

/* Takes that order if it is the first, or needs fewer flops than `share` of the one before. */
static tricg_code consider(search *S, const int32_t *order, double share)
{
    tcg_ordering *O = S->O;
    tcg_supernodes supernodes;
    tricg_code code = tcg_analyse_pattern(&S->A, order, S->error);
    if (code || (O->supernodes.block && S->A.common.fl >= share * O->fill.flops)) {
        return code;
    }
    O->order = O->order ? O->order : tcg_alloc(O->K->order, sizeof *O->order);
    if (!O->order || !tcg_supernodes_create(&supernodes, S->A.factor, O->K->parts)) {
        return tcg_no_memory(S->error, "K");
    }
    tcg_supernodes_free(&O->supernodes);
    O->supernodes = supernodes;
    tcg_analysis_order(&S->A, O->order);
    O->fill = (tcg_fill){S->A.common.lnz, S->A.common.fl};
    O->extended = S->extending;
    return TRICG_OK;
}

/* Rows may have to wait for a dense one, and are better left where they were if that takes the
 * flops far beyond those `expected`. */
static tricg_code try_order(search *S, double expected)
{
    if (!tcg_has_weak_rows(S->O->K)) {
        return consider(S, S->order, 1);
    }
    tricg_code code = tcg_postpone_weak_rows(S->O->K, S->order, S->spare)
                          ? consider(S, S->spare, 1)
                          : tcg_no_memory(S->error, "K");
    return code || S->O->fill.flops <= 2 * expected ? code : consider(S, S->order, 0.5);
}

static tricg_code order_whole(search *S, bool by_dissection)
{
    S->extending = false;
    tricg_code code = tcg_order_pattern(&S->A, by_dissection, S->order, S->error);
    return code ? code : try_order(S, by_dissection ? 0 : S->A.common.fl);
}

static tricg_code dissect_block(const search *S, int32_t *sequence)
{
    const tcg_matrix *K = S->O->K;
    const tcg_outline *B = &S->O->outline;
    tcg_csr block;
    tcg_analysis A;
    tcg_analysis_start(&A, "K");
    tricg_code code = tcg_cut_block(&block, K, K->gauge->base, K->gauge->base, false)
                          ? tcg_take_pattern(&A, &block, B->order, B->distinct, S->error)
                          : tcg_no_memory(S->error, "K");
    tcg_csr_free(&block);
    code = code ? code : tcg_order_pattern(&A, true, sequence, S->error);
    tcg_analysis_finish(&A);
    return code;
}

/* May leave K unordered, if its pattern is not like the block's. */
static tricg_code order_by_block(search *S, bool by_dissection)
{
    tcg_fill most = tcg_guess_fill(S->O);
    most.flops *= pow(TRUSTED, 3);
    bool found = false;
    S->extending = true;
    tricg_code code = by_dissection ? dissect_block(S, S->spare) : TRICG_OK;
    if (code == TRICG_OK &&
        !tcg_extend_order(S->O, &S->X, by_dissection ? S->spare : NULL, most, S->order, &found)) {
        code = tcg_no_memory(S->error, "K");
    }
    return code || !found ? code : try_order(S, INFINITY);
}

static tricg_code order_cheaply(search *S)
{
    tcg_ordering *O = S->O;
    tricg_code code = tcg_may_extend(O->K) ? order_by_block(S, false) : TRICG_OK;
    if (code || (O->supernodes.block && O->fill.entries <= TRUSTED * tcg_guess_fill(O).entries)) {
        return code;
    }
    code = order_whole(S, false);
    O->extended = false; /* so that dissection looks at all of K */
    return code;
}

/* An unsymmetric K is ordered as K + K'. */
static bool take_pattern(tcg_csr *X, const tcg_matrix *K)
{
    bool ok = tcg_copy_scaled(X, K, NULL, NULL);
    if (ok && !K->census.symmetric) {
        tcg_csr one_sided = *X;
        ok = tcg_csr_sum(X, &one_sided, 0, NULL);
        tcg_csr_free(&one_sided);
    }
    return ok;
}

static tricg_code analyse(tcg_ordering *O, bool by_dissection, tricg_error *error)
{
    int n = O->K->order;
    search S = {O, .order = tcg_alloc(2 * (size_t)n, sizeof *S.order), .error = error};
    tcg_analysis_start(&S.A, "K");
    tricg_code code = S.order && take_pattern(&S.X, O->K)
                          ? tcg_take_pattern(&S.A, &S.X, NULL, n, error)
                          : tcg_no_memory(error, "K");
    if (code == TRICG_OK) {
        S.spare = S.order + n;
        code = !by_dissection ? order_cheaply(&S)
               : O->extended  ? order_by_block(&S, true)
                              : order_whole(&S, true);
    }
    tcg_csr_free(&S.X);
    free(S.order);
    tcg_analysis_finish(&S.A);
    return code;
}

/* A dissection that fails is done without. */
tricg_code tcg_ordering_advance(tcg_ordering *O, const tcg_split *split,
                                const tricg_system_options *options, tricg_error *error)
{
    bool by_dissection = O->stage == TCG_ANALYSED;
    tricg_code code = tcg_admit(options, ANALYSIS_BYTES_PER_ENTRY * tcg_triangle_entries(O->K),
                                "analysing K", error);
    if (code == TRICG_OK) {
        code = O->stage == TCG_UNORDERED ? outline_base(O, split, error)
                                         : analyse(O, by_dissection, error);
    }
    if (code != TRICG_OK && !by_dissection) {
        return code;
    }
    O->stage++;
    if (O->stage == TCG_ANALYSED && tcg_entries_to_dissect(O, O->extended, O->fill.flops) == 0) {
        O->stage = TCG_ORDERED;
    }
    return TRICG_OK;
}
