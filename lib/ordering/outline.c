/* The ordering of the base block: on its nodes where it has any, and otherwise as for its own
 * factor, which finds equal components. */
#include "base/error.h"
#include "base/memory.h"
#include "factor/cholesky.h"
#include "matrix/blocks.h"
#include "ordering/ordering.h"

#include <math.h>
#include <stdlib.h>

/* Unknowns at a node, and entries for each pair of nodes and unknown, that show coupled components.
 */
static const double SEVERAL = 1.4;

static tricg_code outline_block(tcg_ordering *O, tricg_error *error)
{
    int base = O->K->gauge->base;
    tcg_csr block;
    tcg_cholesky C;
    tcg_cholesky_start(&C, "K", 0);
    tricg_code code = tcg_cut_block(&block, O->K, base, base, false)
                          ? tcg_cholesky_analyse(&C, &block, NULL, error)
                          : tcg_no_memory(error, "K");
    if (code == TRICG_OK) {
        O->outline = (tcg_outline){C.order,
                                   (int)C.analysis.factor->n,
                                   C.repeats.copies,
                                   C.repeats.rows,
                                   {C.analysis.common.lnz, C.analysis.common.fl},
                                   .dissected = C.dissected};
        C.order = NULL;
    }
    tcg_cholesky_finish(&C);
    tcg_csr_free(&block);
    return code;
}

/* The graph of the nodes, on its way to an order. */
typedef struct outlining {
    tcg_nodes nodes;
    tcg_csr graph;
    double size; /* of a node that is not fixed */
    bool coupled;
    tcg_analysis A;
    int32_t *sequence, *spare;
    tcg_outline found; /* nothing, while `distinct` is zero */
} outlining;

static tcg_fill last_fill(const outlining *S)
{
    return (tcg_fill){pow(S->size, 2) * S->A.common.lnz, pow(S->size, 3) * S->A.common.fl};
}

static void take_spare(outlining *S, bool dissected)
{
    int32_t *before = S->sequence;
    S->sequence = S->spare;
    S->spare = before;
    S->found =
        (tcg_outline){NULL,
                      S->nodes.first[S->nodes.count],
                      1,
                      0,
                      last_fill(S),
                      dissected,
                      .joined = S->coupled ? 0 : S->size,
                      .graph_entries = 0.5 * (double)tcg_csr_entries(&S->graph) + S->graph.rows};
}

static tricg_code take_dissection(outlining *S, tricg_error *error)
{
    tricg_code code = tcg_analyse_pattern(&S->A, S->spare, 1, error);
    if (code == TRICG_OK && (S->found.distinct == 0 || last_fill(S).flops < S->found.fill.flops)) {
        tcg_analysis_order(&S->A, S->spare);
        take_spare(S, true);
    }
    return code;
}

static bool is_dear(const outlining *S)
{
    return tcg_repays_dissection(S->found.fill.flops, S->found.graph_entries);
}

/* By the vertices, by minimum degree, and by dissecting all nodes: each only if the one before has
 * not done well enough. Separate components are ordered here only if that is next to free. */
static tricg_code order_nodes(outlining *S, tricg_error *error)
{
    bool by_vertices = false;
    tricg_code code = tcg_dissect_by_vertices(&S->graph, S->spare, &by_vertices, error);
    if (code || !(by_vertices || S->coupled)) {
        return code;
    }
    code = tcg_take_graph(&S->A, &S->graph, error);
    code = code || !by_vertices ? code : take_dissection(S, error);
    if (code || (by_vertices && !is_dear(S))) {
        return code;
    }
    code = tcg_order_pattern(&S->A, false, S->spare, error);
    if (code || (by_vertices && S->found.fill.flops < last_fill(S).flops)) {
        return code;
    }
    take_spare(S, false);
    if (!is_dear(S)) {
        return TRICG_OK;
    }
    code = tcg_order_pattern(&S->A, true, S->spare, error);
    code = code ? code : take_dissection(S, error);
    S->found.dissected = true;
    return code;
}

static bool list_rows(const tcg_matrix *K, outlining *S)
{
    const tcg_nodes *N = &S->nodes;
    int32_t *position = tcg_positions(K);
    int32_t *next = S->found.order = position ? tcg_alloc(S->found.distinct, sizeof *next) : NULL;
    for (int k = 0; next && k < N->count; k++) {
        for (int e = N->first[S->sequence[k]]; e < N->first[S->sequence[k] + 1]; e++) {
            *next++ = position[N->row[e]] - tcg_block_start(K, K->gauge->base);
        }
    }
    free(position);
    return next != NULL;
}

/* Going by a few of the nodes, whether their first unknown meets more than one at each neighbour.
 */
static bool are_coupled(const tcg_matrix *K, const tcg_nodes *N)
{
    enum { SAMPLES = 200 };
    const tcg_csr *E = &K->entries;
    double entries = 0;
    double of_first = 0;
    for (int node = 0; node < N->count; node += N->count / SAMPLES + 1) {
        int i = N->row[N->first[node]];
        for (int64_t e = E->start[i]; e < E->start[i + 1]; e++) {
            int other = N->of_row[E->col[e]];
            entries += other >= 0;
            of_first += other >= 0 && N->row[N->first[other]] == E->col[e];
        }
    }
    return entries >= SEVERAL * of_first;
}

/* Leaves the outline empty if the nodes are of no use. */
static tricg_code outline_nodes(tcg_ordering *O, tricg_error *error)
{
    const tcg_matrix *K = O->K;
    int base = K->gauge->base;
    int rows = tcg_block_order(K, base);
    int free_rows = K->census.free_rows[base];
    int32_t *room = tcg_alloc(2 * (size_t)rows, sizeof *room);
    outlining S = {.sequence = room, .spare = room ? room + rows : NULL};
    tcg_analysis_start(&S.A, "K");
    bool ok = room && tcg_nodes_create(&S.nodes, K->order) && tcg_find_nodes(&S.nodes, K, base);
    S.size = free_rows / fmax(S.nodes.count - (rows - free_rows), 1);
    S.coupled = ok && are_coupled(K, &S.nodes);
    tricg_code code = TRICG_OK;
    if (ok && S.size >= SEVERAL && (S.coupled || tcg_may_extend(K))) {
        ok = tcg_graph_of_nodes(&S.graph, &S.nodes, K, &K->entries, false);
        code = ok ? order_nodes(&S, error) : code;
        ok = ok && (code || S.found.distinct == 0 || list_rows(K, &S));
        O->outline = ok && code == TRICG_OK ? S.found : O->outline;
    }
    tcg_analysis_finish(&S.A);
    tcg_csr_free(&S.graph);
    tcg_nodes_free(&S.nodes);
    free(room);
    return ok ? code : tcg_no_memory(error, "K");
}

tricg_code tcg_find_outline(tcg_ordering *O, const tcg_split *split, tricg_error *error)
{
    const tcg_matrix *K = O->K;
    int base = K->gauge->base;
    if (K->census.kind[base] != TRICG_SPARSE || K->census.zero_row[base] || !K->census.symmetric) {
        return TRICG_OK;
    }
    if (split && split->root[base].order) {
        O->outline = tcg_outline_of(split);
        return tcg_copy_array(&O->outline.order, O->outline.order, tcg_block_order(K, base),
                              sizeof(int32_t))
                   ? TRICG_OK
                   : tcg_no_memory(error, "K");
    }
    tricg_code code = outline_nodes(O, error);
    return code || O->outline.order ? code : outline_block(O, error);
}
