/* The stages of an ordering. */
#include "base/budget.h"
#include "base/error.h"
#include "base/memory.h"
#include "ordering/search.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* For K, its triangle twice, and what an ordering takes. */
static const double ANALYSIS_BYTES_PER_ENTRY = 100;

/* An order from the outline is trusted up to this many times the entries foreseen. */
static const double TRUSTED = 1.3;

static tricg_code order_nodes(tcg_search *S, bool by_dissection)
{
    tcg_csr G;
    tricg_code code = tcg_graph_of_nodes(&G, &S->nodes, S->O->K, S->pattern, true)
                          ? tcg_take_graph(&S->A, &G, S->error)
                          : tcg_no_memory(S->error, "K");
    tcg_csr_free(&G);
    return code ? code : tcg_order_pattern(&S->A, by_dissection, S->sequence, S->error);
}

static tricg_code order_whole(tcg_search *S, bool by_dissection)
{
    S->extending = false;
    S->nodes.count = 0;
    for (int i = 0; i < S->O->K->order; i++) {
        tcg_nodes_append(&S->nodes, i, true);
    }
    tricg_code code = order_nodes(S, by_dissection);
    return code ? code : tcg_try_sequence(S, by_dissection ? 0 : S->A.common.fl);
}

/* The base block's, in the outline's order. The copies of a repeated component go side by side. */
static void number_by_outline(tcg_search *S)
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

static tricg_code dissect_base(tcg_search *S)
{
    tcg_nodes *N = &S->nodes;
    int rows = N->first[N->count];
    tricg_code code = order_nodes(S, true);
    if (code == TRICG_OK) {
        tcg_nodes_expand(N, S->sequence, S->order);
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
static tricg_code order_by_block(tcg_search *S, bool by_dissection)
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
    code = code || !found ? code : tcg_try_sequence(S, INFINITY);
    tcg_csr_free(&S->graph);
    return code;
}

static tricg_code order_cheaply(tcg_search *S)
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
    tcg_search S = {O, K->census.symmetric ? &K->entries : &both,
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
