/* An ordering of the base block, extended to K. On a mesh both blocks have the same
 * separators, so this is about as good as an ordering of K itself, and nearly free.
 *
 * The copies of a repeated component go side by side. A row of the other block goes after the
 * lowest node of the block's elimination tree whose subtree touches each of the row's neighbours.
 * They are all in that node's front by then, so the row adds no fill among them.
 */
#include "base/memory.h"
#include "ordering/ordering.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct tree {
    const tcg_csr *K;
    int count;       /* of nodes, in postorder. This number stands for a root above them all */
    int32_t *node;   /* of each row of K; -1 in the other block */
    int32_t *row;    /* one of each node's */
    int32_t *parent; /* of each node */
    int32_t *first;  /* descendant, or itself */
    int32_t *mark;
    int32_t *anchor; /* the node that each row of K goes with */
    double climbed;  /* edges of the tree, each of which is an entry of the factor */
} tree;

static void lay_out(tree *T, tcg_arena *arena)
{
    int32_t **of_nodes[] = {&T->row, &T->parent, &T->first, &T->mark};
    for (size_t i = 0; i < sizeof of_nodes / sizeof *of_nodes; i++) {
        *of_nodes[i] = tcg_take(arena, (size_t)T->count + 2, sizeof(int32_t));
    }
    T->node = tcg_take(arena, T->K->rows, sizeof *T->node);
    T->anchor = tcg_take(arena, T->K->rows, sizeof *T->anchor);
}

static void number_nodes(const tree *T, const tcg_ordering *O, const int32_t *sequence)
{
    const tcg_outline *B = &O->outline;
    int offset = tcg_block_start(O->K, O->K->gauge->base);
    memset(T->node, -1, T->K->rows * sizeof *T->node);
    for (int k = 0; k < T->count; k++) {
        int place = sequence ? sequence[k] : k;
        int copies = place >= T->count - B->repeated ? B->copies : 1;
        T->row[k] = tcg_place(O->K, offset + B->order[place]);
        for (ptrdiff_t copy = 0; copy < copies; copy++) {
            T->node[tcg_place(O->K, offset + B->order[place + copy * B->repeated])] = k;
        }
    }
}

/* Liu's algorithm, with `mark` for the compressed paths. */
static void find_parents(const tree *T)
{
    for (int k = 0; k < T->count; k++) {
        T->parent[k] = T->mark[k] = T->count;
        T->first[k] = k;
        for (int64_t e = T->K->start[T->row[k]]; e < T->K->start[T->row[k] + 1]; e++) {
            for (int i = T->node[T->K->col[e]], next; i >= 0 && i < k; i = next) {
                next = T->mark[i];
                T->mark[i] = k;
                T->parent[i] = next == T->count ? k : T->parent[i];
                T->first[k] = T->first[i] < T->first[k] ? T->first[i] : T->first[k];
            }
        }
    }
}

/* The lowest node from `from` upwards whose subtree holds node j or a neighbour of it. */
static int climb(tree *T, int from, int j)
{
    int below = j <= from ? j : -1;
    int above = j > from ? j : T->count;
    for (int64_t e = T->K->start[T->row[j]];
         below < T->first[from] && e < T->K->start[T->row[j] + 1]; e++) {
        int i = T->node[T->K->col[e]];
        below = i <= from && i > below ? i : below;
        above = i > from && i < above ? i : above;
    }
    for (; from < above && T->first[from] > below; from = T->parent[from]) {
        T->climbed++;
    }
    return from;
}

static int find_anchor(tree *T, int row)
{
    const tcg_csr *K = T->K;
    int anchor = K->start[row + 1] - K->start[row] > 1 ? T->count : 0;
    for (int64_t e = K->start[row]; e < K->start[row + 1]; e++) {
        int j = T->node[K->col[e]];
        anchor = j >= 0 && j < anchor ? j : anchor;
    }
    for (int64_t e = K->start[row]; anchor < T->count && e < K->start[row + 1]; e++) {
        int j = T->node[K->col[e]];
        if (j >= 0 && T->mark[j] != row) {
            T->mark[j] = row;
            anchor = climb(T, anchor, j);
        }
    }
    return anchor;
}

/* Gives up once the factor is sure to cost more than `most`. */
static bool find_anchors(tree *T, tcg_fill most)
{
    double dense_rows = 0;
    double most_dense_rows = cbrt(3 * most.flops);
    memset(T->mark, -1, T->count * sizeof *T->mark);
    for (int i = 0; i < T->K->rows; i++) {
        T->anchor[i] = T->node[i] >= 0 ? T->node[i] : find_anchor(T, i);
        dense_rows += T->anchor[i] == T->count;
        if (T->climbed > most.entries || dense_rows > most_dense_rows) {
            return false;
        }
    }
    return true;
}

static void sort_by_anchor(const tree *T, int32_t *order)
{
    int32_t *next = T->mark;
    memset(next, 0, ((size_t)T->count + 2) * sizeof *next);
    for (int i = 0; i < T->K->rows; i++) {
        next[T->anchor[i] + 1]++;
    }
    for (int k = 0; k < T->count; k++) {
        next[k + 1] += next[k];
    }
    for (int other_block = 0; other_block < 2; other_block++) {
        for (int i = 0; i < T->K->rows; i++) {
            if ((T->node[i] < 0) == other_block) {
                order[next[T->anchor[i]]++] = i;
            }
        }
    }
}

bool tcg_extend_order(const tcg_ordering *O, const tcg_csr *K, const int32_t *sequence,
                      tcg_fill most, int32_t *order, bool *found)
{
    tree T = {K, .count = O->outline.distinct};
    tcg_arena arena = {0};
    lay_out(&T, &arena);
    if (!tcg_arena_allocate(&arena)) {
        return false;
    }
    lay_out(&T, &arena);
    number_nodes(&T, O, sequence);
    find_parents(&T);
    *found = find_anchors(&T, most);
    if (*found) {
        sort_by_anchor(&T, order);
    }
    free(arena.base);
    return true;
}
