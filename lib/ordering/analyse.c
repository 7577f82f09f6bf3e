/* The stages of an ordering. */
#include "base/budget.h"
#include "base/error.h"
#include "base/memory.h"
#include "factor/analysis.h"
#include "ordering/ordering.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* For K, its triangle twice, and what an ordering takes. */
static const double ANALYSIS_BYTES_PER_ENTRY = 100;

/* An order from the outline is trusted up to this many times the entries foreseen. */
static const double TRUSTED = 1.3;

/* Room for two orders of K's rows, and one of nodes. */
typedef struct search {
    tcg_ordering *O;
    const tcg_csr *pattern;
    tcg_nodes nodes;
    tcg_csr graph; /* of those, once they have all rows */
    tcg_analysis A;
    int32_t *order, *spare, *sequence;
    bool extending; /* the outline */
    tricg_error *error;
} search;

/* Runs are whole nodes, unless a row has had to wait apart from the rest of its own. */
static tricg_code analyse_runs(search *S, const tcg_nodes *runs)
{
    tcg_csr G;
    for (int k = 0; k < runs->count; k++) {
        S->sequence[k] = S->nodes.of_row[runs->row[runs->first[k]]];
    }
    bool ok = S->graph.start && runs->count == S->graph.rows
                  ? tcg_renumber_graph(&G, &S->graph, S->sequence)
                  : tcg_graph_of_nodes(&G, runs, S->O->K, S->pattern, true);
    tricg_code code = ok ? tcg_take_graph(&S->A, &G, S->error) : tcg_no_memory(S->error, "K");
    tcg_csr_free(&G);
    double size = runs->count > 0 ? (double)S->O->K->order / runs->count : 1;
    return code ? code : tcg_analyse_pattern(&S->A, NULL, size, S->error);
}

static void expand(const tcg_nodes *N, const int32_t *sequence, int32_t *order)
{
    for (int k = 0; k < N->count; k++) {
        for (int e = N->first[sequence[k]]; e < N->first[sequence[k] + 1]; e++) {
            *order++ = N->row[e];
        }
    }
}

/* The analysis has counted nodes. Rows are taken to have the same share of zeros in a supernode. */
static tcg_fill fill_of(const tcg_analysis *A, const tcg_supernodes *S)
{
    const SuiteSparse_long *first = A->factor->super;
    const SuiteSparse_long *start = A->factor->pi;
    double entries[2] = {0};
    double flops[2] = {0};
    for (int s = 0; s < S->count; s++) {
        const double widths[] = {(double)(first[s + 1] - first[s]), tcg_width(S, s)};
        const double heights[] = {(double)(start[s + 1] - start[s]), tcg_height(S, s)};
        for (int k = 0; k < 2; k++) {
            double mean = heights[k] - (widths[k] - 1) / 2;
            entries[k] += widths[k] * mean;
            flops[k] += widths[k] * (mean * mean + (widths[k] * widths[k] - 1) / 12);
        }
    }
    return S->count == 0 ? (tcg_fill){0}
                         : (tcg_fill){A->common.lnz * (entries[1] / entries[0]),
                                      A->common.fl * (flops[1] / flops[0])};
}

static tricg_code take_if_better(search *S, const tcg_nodes *runs, double share)
{
    tcg_ordering *O = S->O;
    tcg_supernodes supernodes;
    tcg_analysis_order(&S->A, S->sequence);
    O->order = O->order ? O->order : tcg_alloc(O->K->order, sizeof *O->order);
    if (!O->order || !tcg_supernodes_create(&supernodes, S->A.factor, runs->first, O->K->parts)) {
        return tcg_no_memory(S->error, "K");
    }
    tcg_fill fill = fill_of(&S->A, &supernodes);
    if (O->supernodes.block && fill.flops >= share * O->fill.flops) {
        tcg_supernodes_free(&supernodes);
        return TRICG_OK;
    }
    tcg_supernodes_free(&O->supernodes);
    O->supernodes = supernodes;
    expand(runs, S->sequence, O->order);
    O->fill = fill;
    O->extended = S->extending;
    return TRICG_OK;
}

/* Takes that order if it is the first, or needs fewer flops than `share` of the one before. Rows of
 * one node that follow each other are analysed as one. */
static tricg_code consider(search *S, const int32_t *order, double share)
{
    const int32_t *node = S->nodes.of_row;
    tcg_nodes runs;
    if (!tcg_nodes_create(&runs, S->O->K->order)) {
        return tcg_no_memory(S->error, "K");
    }
    for (int k = 0; k < S->O->K->order; k++) {
        tcg_nodes_append(&runs, order[k], k == 0 || node[order[k]] != node[order[k - 1]]);
    }
    tricg_code code = analyse_runs(S, &runs);
    code = code ? code : take_if_better(S, &runs, share);
    tcg_nodes_free(&runs);
    return code;
}

/* Of the nodes in S->sequence. Rows may have to wait for a dense one, and are better left where
 * they were if that takes the flops far beyond those `expected`. */
static tricg_code try_sequence(search *S, double expected)
{
    expand(&S->nodes, S->sequence, S->order);
    if (!tcg_has_weak_rows(S->O->K)) {
        return consider(S, S->order, 1);
    }
    tricg_code code = tcg_postpone_weak_rows(S->O->K, S->order, S->spare)
                          ? consider(S, S->spare, 1)
                          : tcg_no_memory(S->error, "K");
    return code || S->O->fill.flops <= 2 * expected ? code : consider(S, S->order, 0.5);
}

static tricg_code order_nodes(search *S, bool by_dissection)
{
    tcg_csr G;
    tricg_code code = tcg_graph_of_nodes(&G, &S->nodes, S->O->K, S->pattern, true)
                          ? tcg_take_graph(&S->A, &G, S->error)
                          : tcg_no_memory(S->error, "K");
    tcg_csr_free(&G);
    return code ? code : tcg_order_pattern(&S->A, by_dissection, S->sequence, S->error);
}

static tricg_code order_whole(search *S, bool by_dissection)
{
    S->extending = false;
    S->nodes.count = 0;
    for (int i = 0; i < S->O->K->order; i++) {
        tcg_nodes_append(&S->nodes, i, true);
    }
    tricg_code code = order_nodes(S, by_dissection);
    return code ? code : try_sequence(S, by_dissection ? 0 : S->A.common.fl);
}

/* The base block's, in the outline's order. The copies of a repeated component go side by side. */
static void number_by_outline(search *S)
{
    const tcg_matrix *K = S->O->K;
    const tcg_outline *B = &S->O->outline;
    int offset = tcg_block_start(K, K->gauge->base);
    S->nodes.count = 0;
    memset(S->nodes.of_row, -1, K->order * sizeof *S->nodes.of_row);
    for (int k = 0, before = -1; k < B->distinct; k++) {
        int row = tcg_place(K, offset + B->order[k]);
        tcg_nodes_append(&S->nodes, row, k == 0 || B->copies > 1 || !tcg_are_alike(K, row, before));
        for (ptrdiff_t copy = 1; k >= B->distinct - B->repeated && copy < B->copies; copy++) {
            tcg_nodes_append(&S->nodes, tcg_place(K, offset + B->order[k + copy * B->repeated]),
                             false);
        }
        before = row;
    }
}

static tricg_code dissect_base(search *S)
{
    tcg_nodes *N = &S->nodes;
    int rows = N->first[N->count];
    tricg_code code = order_nodes(S, true);
    if (code == TRICG_OK) {
        expand(N, S->sequence, S->order);
        for (int k = 0; k < rows; k++) {
            S->spare[k] = k == 0 || N->of_row[S->order[k]] != N->of_row[S->order[k - 1]];
        }
        N->count = 0;
        for (int k = 0; k < rows; k++) {
            tcg_nodes_append(N, S->order[k], S->spare[k]);
        }
    }
    return code;
}

/* May leave K unordered, if its pattern is not like the block's. */
static tricg_code order_by_block(search *S, bool by_dissection)
{
    const tcg_matrix *K = S->O->K;
    tcg_fill most = tcg_guess_fill(S->O);
    most.flops *= pow(TRUSTED, 3);
    S->extending = true;
    number_by_outline(S);
    tricg_code code = by_dissection ? dissect_base(S) : TRICG_OK;
    int of_base = S->nodes.count;
    for (int i = 0; i < K->order; i++) {
        if (tcg_block_of(K, i) != K->gauge->base) {
            tcg_nodes_append(&S->nodes, i, true);
        }
    }
    bool found = false;
    if (code == TRICG_OK && !(tcg_graph_of_nodes(&S->graph, &S->nodes, K, S->pattern, false) &&
                              tcg_extend_order(&S->graph, of_base, most, S->sequence, &found))) {
        code = tcg_no_memory(S->error, "K");
    }
    code = code || !found ? code : try_sequence(S, INFINITY);
    tcg_csr_free(&S->graph);
    return code;
}

static tricg_code order_cheaply(search *S)
{
    tcg_ordering *O = S->O;
    tricg_code code = tcg_may_extend(O->K) ? order_by_block(S, false) : TRICG_OK;
    if (code || (O->supernodes.block && O->fill.entries <= TRUSTED * tcg_guess_fill(O).entries)) {
        return code;
    }
    code = order_whole(S, false);
    O->extended &= S->A.common.fl > 2 * O->fill.flops; /* or else dissection looks at all of K */
    return code;
}

/* An unsymmetric K is ordered as K + K'. */
static tricg_code analyse(tcg_ordering *O, bool by_dissection, tricg_error *error)
{
    const tcg_matrix *K = O->K;
    size_t n = K->order;
    tcg_csr both = {0};
    search S = {O, K->census.symmetric ? &K->entries : &both,
                .order = tcg_alloc(3 * n, sizeof *S.order), .error = error};
    tcg_analysis_start(&S.A, "K");
    bool ok = S.order && tcg_nodes_create(&S.nodes, K->order) &&
              (K->census.symmetric || tcg_csr_sum(&both, &K->entries, 0, NULL));
    tricg_code code = ok ? TRICG_OK : tcg_no_memory(error, "K");
    if (ok) {
        S.spare = S.order + n;
        S.sequence = S.spare + n;
        code = !by_dissection ? order_cheaply(&S)
               : O->extended  ? order_by_block(&S, true)
                              : order_whole(&S, true);
    }
    tcg_csr_free(&both);
    tcg_nodes_free(&S.nodes);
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
        code = O->stage == TCG_UNORDERED ? tcg_find_outline(O, split, error)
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
