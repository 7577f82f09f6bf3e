/* K's rows in groups that are ordered and eliminated together, and the graph of those. The unknowns
 * at a node of a mesh have the same neighbours, so this graph is several times smaller than K's.
 */
#ifndef TCG_NODES_H
#define TCG_NODES_H

#include "matrix/matrix.h"

typedef struct tcg_nodes {
    int count;
    int32_t *first; /* of each one's rows in `row`, and then their end */
    int32_t *row;
    int32_t *of_row; /* -1 for a row that is in none */
} tcg_nodes;

/* Empty, with room for every row of K. False if memory ran out. */
bool tcg_nodes_create(tcg_nodes *N, int order);
void tcg_nodes_free(tcg_nodes *N);

/* To a new node, or else to the last. */
static inline void tcg_nodes_append(tcg_nodes *N, int row, bool is_new)
{
    int end = N->first[N->count];
    N->count += is_new;
    N->row[end] = row;
    N->of_row[row] = N->count - 1;
    N->first[N->count] = end + 1;
}

/* Lists the rows, with the nodes in that sequence. */
void tcg_nodes_expand(const tcg_nodes *N, const int32_t *sequence, int32_t *order);

/* Appends a block's rows, those that are alike together. False if memory ran out. */
bool tcg_find_nodes(tcg_nodes *N, const tcg_matrix *K, int block);

/* Whether two rows were given with the same pattern, as the unknowns at one node are. */
static inline bool tcg_are_alike(const tcg_matrix *K, int i, int j)
{
    return K->likeness && K->likeness[i] != 0 && K->likeness[i] == K->likeness[j] &&
           !tcg_is_fixed(K, i) && !tcg_is_fixed(K, j);
}

/* The nodes that each is coupled to by that pattern, or only the `earlier` of them: unsorted, and
 * with no values. Fixed rows are coupled to nothing. False if memory ran out. */
bool tcg_graph_of_nodes(tcg_csr *G, const tcg_nodes *N, const tcg_matrix *K, const tcg_csr *pattern,
                        bool earlier);

/* The earlier neighbours, from all of them, once the nodes are taken in that sequence. */
bool tcg_renumber_graph(tcg_csr *earlier, const tcg_csr *G, const int32_t *sequence);

#endif
