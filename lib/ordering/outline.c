/* The ordering of the base block: on its nodes, if their unknowns are coupled, and otherwise as for
 * its own factor, which finds equal components. */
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
                                   C.dissected};
        C.order = NULL;
    }
    tcg_cholesky_finish(&C);
    tcg_csr_free(&block);
    return code;
}

static tricg_code outline_nodes(tcg_ordering *O, const tcg_nodes *N, const tcg_csr *G,
                                tricg_error *error)
{
    const tcg_matrix *K = O->K;
    int rows = N->first[N->count];
    double size = (double)rows / N->count;
    int32_t *position = tcg_positions(K);
    int32_t *order = tcg_alloc((size_t)rows + N->count, sizeof *order);
    int32_t *sequence = order ? order + rows : NULL;
    tcg_analysis A;
    tcg_analysis_start(&A, "K");
    tricg_code code = position && order ? tcg_take_graph(&A, G, error) : tcg_no_memory(error, "K");
    code = code ? code : tcg_order_pattern(&A, false, sequence, error);
    bool dissects = code == TRICG_OK && tcg_repays_dissection(pow(size, 3) * A.common.fl,
                                                              (double)tcg_csr_entries(G) + G->rows);
    code = dissects ? tcg_order_pattern(&A, true, sequence, error) : code;
    code = dissects && code == TRICG_OK ? tcg_analyse_pattern(&A, sequence, 1, error) : code;
    for (int k = 0, next = 0; code == TRICG_OK && k < N->count; k++) {
        int node = sequence[k];
        for (int e = N->first[node]; e < N->first[node + 1]; e++) {
            order[next++] = position[N->row[e]] - tcg_block_start(K, K->gauge->base);
        }
    }
    if (code == TRICG_OK) {
        tcg_fill fill = {size * size * A.common.lnz, pow(size, 3) * A.common.fl};
        O->outline = (tcg_outline){order, rows, 1, 0, fill, dissects};
        order = NULL;
    }
    tcg_analysis_finish(&A);
    free(position);
    free(order);
    return code;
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
    return N->first[N->count] >= SEVERAL * N->count && entries >= SEVERAL * of_first;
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
    tcg_nodes N;
    tcg_csr G = {0};
    bool ok = tcg_nodes_create(&N, K->order) && tcg_find_nodes(&N, K, base);
    bool by_nodes = ok && are_coupled(K, &N);
    ok = ok && (!by_nodes || tcg_graph_of_nodes(&G, &N, K, &K->entries, true));
    tricg_code code = !ok        ? tcg_no_memory(error, "K")
                      : by_nodes ? outline_nodes(O, &N, &G, error)
                                 : outline_block(O, error);
    tcg_csr_free(&G);
    tcg_nodes_free(&N);
    return code;
}
