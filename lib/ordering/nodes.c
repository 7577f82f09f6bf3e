#include "ordering/nodes.h"

#include "base/memory.h"

#include <stdlib.h>
#include <string.h>

enum { LARGEST_NODE = 8 }; /* since the orderings take all nodes to be of one size */

bool tcg_nodes_create(tcg_nodes *N, int order)
{
    *N = (tcg_nodes){.first = tcg_alloc(3 * (size_t)order + 1, sizeof *N->first)};
    if (N->first) {
        N->row = N->first + order + 1;
        N->of_row = memset(N->row + order, -1, order * sizeof *N->of_row);
        N->first[0] = 0;
    }
    return N->first != NULL;
}

void tcg_nodes_free(tcg_nodes *N)
{
    free(N->first);
    *N = (tcg_nodes){0};
}

void tcg_nodes_expand(const tcg_nodes *N, const int32_t *sequence, int32_t *order)
{
    for (int k = 0; k < N->count; k++) {
        for (int e = N->first[sequence[k]]; e < N->first[sequence[k] + 1]; e++) {
            *order++ = N->row[e];
        }
    }
}

/* A hash table of likenesses links each row to the next that is like it. */
bool tcg_find_nodes(tcg_nodes *N, const tcg_matrix *K, int block)
{
    int start = tcg_block_start(K, block);
    int count = tcg_block_order(K, block);
    size_t slots = 2 * (size_t)count + 1;
    int32_t *next = tcg_alloc(K->order + slots, sizeof *next);
    if (!next) {
        return false;
    }
    int32_t *table = memset(next + K->order, -1, slots * sizeof *table);
    for (int k = count - 1; k >= 0; k--) {
        int i = tcg_place(K, start + k);
        next[i] = -1;
        if (tcg_are_alike(K, i, i)) {
            size_t slot = K->likeness[i] % slots;
            for (int tries = 0; tries < 16 && table[slot] >= 0 && !tcg_are_alike(K, i, table[slot]);
                 tries++) {
                slot = (slot + 1) % slots;
            }
            next[i] = table[slot] >= 0 && tcg_are_alike(K, i, table[slot]) ? table[slot] : -1;
            table[slot] = i;
        }
    }
    for (int k = 0; k < count; k++) {
        int i = tcg_place(K, start + k);
        for (int size = 0; i >= 0 && N->of_row[i] < 0 && size < LARGEST_NODE; i = next[i]) {
            tcg_nodes_append(N, i, size++ == 0);
        }
    }
    free(next);
    return true;
}

static int64_t list_neighbours(const tcg_nodes *N, const tcg_csr *E, const int32_t *of_column,
                               int node, unsigned limit, int32_t *restrict seen,
                               int32_t *restrict list)
{
    const tcg_csr indices = {.start = E->start, .col = E->col};
    int64_t count = 0;
    seen[node + 1] = node;
    for (int k = N->first[node]; k < N->first[node + 1]; k++) {
        int i = N->row[k];
        tcg_csr_prefetch(&indices, N->row, k, N->first[N->count]);
        int64_t end = of_column[i] >= 0 ? E->start[i + 1] : 0;
        int64_t candidates = count;
        int before = -1;
        for (int64_t e = E->start[i]; e < end; e++) { /* a branch here would be mispredicted */
            int other = of_column[E->col[e]];
            list[candidates] = other;
            candidates += ((unsigned)other < limit) & (other != before) & (seen[other + 1] != node);
            before = other;
        }
        for (int64_t e = count; e < candidates; e++) {
            if (seen[list[e] + 1] != node) {
                seen[list[e] + 1] = node;
                list[count++] = list[e];
            }
        }
    }
    return count;
}

bool tcg_renumber_graph(tcg_csr *earlier, const tcg_csr *G, const int32_t *sequence)
{
    int n = G->rows;
    *earlier = (tcg_csr){n, n, tcg_alloc_zero((size_t)n + 1, sizeof *G->start),
                         .col = tcg_alloc(tcg_csr_entries(G) + 1, sizeof *G->col)};
    int32_t *place = tcg_alloc(n, sizeof *place);
    bool ok = earlier->start && earlier->col && place;
    for (int k = 0; ok && k < n; k++) {
        place[sequence[k]] = k;
    }
    int64_t count = 0;
    for (int k = 0; ok && k < n; k++) {
        for (int64_t e = G->start[sequence[k]]; e < G->start[sequence[k] + 1]; e++) {
            earlier->col[count] = place[G->col[e]];
            count += place[G->col[e]] < k;
        }
        earlier->start[k + 1] = count;
    }
    free(place);
    if (!ok) {
        tcg_csr_free(earlier);
    }
    return ok;
}

/* The room that it does not use is never touched. */
bool tcg_graph_of_nodes(tcg_csr *G, const tcg_nodes *N, const tcg_matrix *K, const tcg_csr *pattern,
                        bool earlier)
{
    *G = (tcg_csr){N->count, N->count, tcg_alloc_zero((size_t)N->count + 1, sizeof *G->start),
                   .col = tcg_alloc(tcg_csr_entries(pattern) + 1, sizeof *G->col)};
    int32_t *of_column = tcg_alloc((size_t)K->order + N->count + 1, sizeof *of_column);
    bool ok = G->start && G->col && of_column;
    if (ok) {
        int32_t *seen = memset(of_column + K->order, -1, ((size_t)N->count + 1) * sizeof *seen);
        for (int i = 0; i < K->order; i++) {
            of_column[i] = tcg_is_fixed(K, i) ? -1 : N->of_row[i];
        }
        for (int node = 0; node < N->count; node++) {
            G->start[node + 1] = G->start[node] + list_neighbours(N, pattern, of_column, node,
                                                                  earlier ? node : N->count, seen,
                                                                  G->col + G->start[node]);
        }
    } else {
        tcg_csr_free(G);
    }
    free(of_column);
    return ok;
}
