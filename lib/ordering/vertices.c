/* Nested dissection of a mesh of higher order, from that of its vertices alone.
 *
 * A node on an edge or a face has only neighbours that a vertex has too, so it adds no fill if it
 * is eliminated just before the first such vertex. The vertices are a quarter of the nodes in 2D
 * and an eighth in 3D, and have a far smaller share of the graph's edges.
 */
#include "base/error.h"
#include "base/memory.h"
#include "factor/analysis.h"
#include "ordering/ordering.h"

#include <stdlib.h>
#include <string.h>

enum { COVERED = -1 };

typedef struct mesh {
    const tcg_csr *G;
    int32_t *number; /* of each node among the vertices, or COVERED */
    int32_t *vertex, *mark, *order;
    int vertices;
} mesh;

static int64_t degree_of(const tcg_csr *G, int node)
{
    return G->start[node + 1] - G->start[node];
}

static void mark_neighbours(const mesh *M, int node)
{
    M->mark[node] = node;
    for (int64_t e = M->G->start[node]; e < M->G->start[node + 1]; e++) {
        M->mark[M->G->col[e]] = node;
    }
}

/* By the node whose neighbours are marked. A few of its entries may have cancelled. */
static bool is_covered(const mesh *M, int node, int by)
{
    const tcg_csr *G = M->G;
    int64_t strangers = 0;
    if (4 * degree_of(G, node) > 3 * degree_of(G, by)) {
        return false;
    }
    for (int64_t e = G->start[node]; e < G->start[node + 1]; e++) {
        strangers += M->mark[G->col[e]] != by;
    }
    return 8 * strangers <= degree_of(G, node);
}

static void find_vertices(mesh *M)
{
    const tcg_csr *G = M->G;
    memset(M->number, 0, G->rows * sizeof *M->number);
    memset(M->mark, -1, G->rows * sizeof *M->mark);
    for (int node = 0; node < G->rows; node++) {
        if (M->number[node] == COVERED) {
            continue;
        }
        mark_neighbours(M, node);
        for (int64_t e = G->start[node]; e < G->start[node + 1]; e++) {
            if (M->number[G->col[e]] != COVERED && is_covered(M, G->col[e], node)) {
                M->number[G->col[e]] = COVERED;
            }
        }
    }
    for (int node = 0; node < G->rows; node++) {
        if (M->number[node] != COVERED) {
            M->vertex[M->number[node] = M->vertices++] = node;
        }
    }
}

static bool graph_of_vertices(tcg_csr *earlier, const mesh *M)
{
    const tcg_csr *G = M->G;
    bool ok = tcg_csr_alloc(earlier, M->vertices, M->vertices, tcg_csr_entries(G));
    int64_t count = 0;
    for (int k = 0; ok && k < M->vertices; k++) {
        for (int64_t e = G->start[M->vertex[k]]; e < G->start[M->vertex[k] + 1]; e++) {
            int other = M->number[G->col[e]];
            if (other != COVERED && other < k) {
                earlier->col[count++] = other;
            }
        }
        earlier->start[k + 1] = count;
    }
    return ok;
}

/* What only a covered node covers comes first. */
static void place_nodes(const mesh *M, int32_t *sequence)
{
    const tcg_csr *G = M->G;
    int count = 0;
    for (int k = 0; k < M->vertices; k++) {
        int node = M->vertex[M->order[k]];
        mark_neighbours(M, node);
        for (int64_t e = G->start[node]; e < G->start[node + 1]; e++) {
            if (M->number[G->col[e]] == COVERED && is_covered(M, G->col[e], node)) {
                M->number[sequence[count++] = G->col[e]] = 0;
            }
        }
        sequence[count++] = node;
    }
    memmove(sequence + G->rows - count, sequence, count * sizeof *sequence);
    for (int node = 0; node < G->rows; node++) {
        if (M->number[node] == COVERED) {
            *sequence++ = node;
        }
    }
}

tricg_code tcg_dissect_by_vertices(const tcg_csr *G, int32_t *sequence, bool *found,
                                   tricg_error *error)
{
    size_t n = G->rows;
    mesh M = {G, .number = tcg_alloc(4 * n, sizeof *M.number)};
    if (!M.number) {
        return tcg_no_memory(error, "K");
    }
    M.vertex = M.number + n;
    M.mark = M.vertex + n;
    M.order = M.mark + n;
    find_vertices(&M);
    *found = 2 * M.vertices < G->rows;
    tricg_code code = TRICG_OK;
    if (*found) {
        tcg_csr earlier;
        tcg_analysis A;
        tcg_analysis_start(&A, "K");
        code = graph_of_vertices(&earlier, &M) ? tcg_take_graph(&A, &earlier, error)
                                               : tcg_no_memory(error, "K");
        code = code ? code : tcg_order_pattern(&A, true, M.order, error);
        tcg_analysis_finish(&A);
        tcg_csr_free(&earlier);
    }
    if (*found && code == TRICG_OK) {
        place_nodes(&M, sequence);
    }
    free(M.number);
    return code;
}
