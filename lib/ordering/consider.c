/* The symbolic analysis of an order, which is kept if it is the best so far. */
#include "base/error.h"
#include "base/memory.h"
#include "ordering/search.h"

/* Runs are whole nodes, unless a row has had to wait apart from the rest of its own. */
static tricg_code analyse_runs(tcg_search *S, const tcg_nodes *runs)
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

static tricg_code take_if_better(tcg_search *S, const tcg_nodes *runs, double share)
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
    tcg_nodes_expand(runs, S->sequence, O->order);
    O->fill = fill;
    O->extended = S->extending;
    return TRICG_OK;
}

/* Takes that order if it is the first, or needs fewer flops than `share` of the one before. Rows of
 * one node that follow each other are analysed as one. */
static tricg_code consider(tcg_search *S, const int32_t *order, double share)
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

/* Rows may have to wait for a dense one, and are better left where they were if that takes the
 * flops far beyond those expected. */
tricg_code tcg_try_sequence(tcg_search *S, double expected)
{
    tcg_nodes_expand(&S->nodes, S->sequence, S->order);
    if (!tcg_has_weak_rows(S->O->K)) {
        return consider(S, S->order, 1);
    }
    tricg_code code = tcg_postpone_weak_rows(S->O->K, S->order, S->spare)
                          ? consider(S, S->spare, 1)
                          : tcg_no_memory(S->error, "K");
    return code || S->O->fill.flops <= 2 * expected ? code : consider(S, S->order, 0.5);
}
