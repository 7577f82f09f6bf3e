/* An ordering of the base block, extended to K. On a mesh both blocks have the same
 * separators, so this is about as good as an ordering of K itself, and nearly free.
 *
 * A row of the other block goes after the
 * lowest node of the block's elimination tree whose subtree touches each of the row's neighbours.
 * They are all in that node's front by then, so the row adds no fill among them.
 */
#include "base/memory.h"
#include "ordering/ordering.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct tree {
    const tcg_csr *G;
    int count;       /* of nodes, in postorder. This number stands for a root above them all */
    int32_t *parent; /* of each node */
    int32_t *first;  /* descendant, or itself */
    int32_t *mark;
    int32_t *anchor; /* the node that each row of G goes with */
    double climbed;  /* edges of the tree, each of which is an entry of the factor */
} tree;

static void lay_out(tree *T, tcg_arena *arena)
{
    int32_t **of_nodes[] = {&T->parent, &T->first, &T->mark};
    for (size_t i = 0; i < sizeof of_nodes / sizeof *of_nodes; i++) {
        *of_nodes[i] = tcg_take(arena, (size_t)T->count + 2, sizeof(int32_t));
    }
    T->anchor = tcg_take(arena, T->G->rows, sizeof *T->anchor);
}

/* Liu's algorithm, with `mark` for the compressed paths. */
static void find_parents(const tree *T)
{
    for (int k = 0; k < T->count; k++) {
        T->parent[k] = T->mark[k] = T->count;
        T->first[k] = k;
        for (int64_t e = T->G->start[k]; e < T->G->start[k + 1]; e++) {
            for (int i = T->G->col[e], next; i < k; i = next) {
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
    for (int64_t e = T->G->start[j]; below < T->first[from] && e < T->G->start[j + 1]; e++) {
        int i = T->G->col[e];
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
    const tcg_csr *G = T->G;
    int anchor = G->start[row + 1] > G->start[row] ? T->count : 0;
    for (int64_t e = G->start[row]; e < G->start[row + 1]; e++) {
        anchor = G->col[e] < anchor ? G->col[e] : anchor;
    }
    for (int64_t e = G->start[row]; anchor < T->count && e < G->start[row + 1]; e++) {
        anchor = G->col[e] < T->count ? climb(T, anchor, G->col[e]) : anchor;
    }
    return anchor;
}

/* Gives up once the factor is sure to cost more than `most`. */
static bool find_anchors(tree *T, tcg_fill most)
{
    double dense_rows = 0;
    double most_dense_rows = cbrt(3 * most.flops);
    for (int i = 0; i < T->G->rows; i++) {
        T->anchor[i] = i < T->count ? i : find_anchor(T, i);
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
    for (int i = 0; i < T->G->rows; i++) {
        next[T->anchor[i] + 1]++;
    }
    for (int k = 0; k < T->count; k++) {
        next[k + 1] += next[k];
    }
    for (int i = 0; i < T->G->rows; i++) {
        order[next[T->anchor[i]]++] = i;
    }
}

bool tcg_extend_order(const tcg_csr *G, int count, tcg_fill most, int32_t *order, bool *found)
{
    tree T = {G, .count = count};
    tcg_arena arena = {0};
    lay_out(&T, &arena);
    if (!tcg_arena_allocate(&arena)) {
        return false;
    }
    lay_out(&T, &arena);
    find_parents(&T);
    *found = find_anchors(&T, most);
    if (*found) {
        sort_by_anchor(&T, order);
    }
    free(arena.base);
    return true;
}
