/* Cutting the elimination tree for threads, after Geist and Ng: keep moving the root of the
 * heaviest subtree into the trunk, deal the subtrees out to the lightest branch in turn, and take
 * the cut whose trunk plus heaviest branch is least. */
#include "base/memory.h"
#include "layout/supernodes.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_CUTS = 256 };

typedef struct tree {
    int count; /* children come before their parents */
    const int32_t *parent;
    double *weight, *subtree; /* entries of a supernode, and of all below it too */
    uint8_t *owner;
} tree;

static void lay_out(tree *T, tcg_arena *arena)
{
    T->weight = tcg_take_doubles(arena, T->count);
    T->subtree = tcg_take_doubles(arena, T->count);
    T->owner = tcg_take(arena, T->count, sizeof *T->owner);
}

static void weigh(const tree *T, const tcg_supernodes *S)
{
    memset(T->subtree, 0, T->count * sizeof *T->subtree);
    memset(T->owner, 0, T->count);
    for (int s = 0; s < T->count; s++) {
        T->weight[s] = (double)tcg_supernode_entries(S, s) + 4.0 * tcg_width(S, s);
        T->subtree[s] += T->weight[s];
        if (T->parent[s] >= 0) {
            T->subtree[T->parent[s]] += T->subtree[s];
        }
    }
}

static bool is_subtree_root(const tree *T, int s)
{
    return T->owner[s] != TCG_TRUNK && (T->parent[s] < 0 || T->owner[T->parent[s]] == TCG_TRUNK);
}

static int heaviest_subtree(const tree *T)
{
    int heaviest = -1;
    for (int s = 0; s < T->count; s++) {
        if (is_subtree_root(T, s) && (heaviest < 0 || T->subtree[s] > T->subtree[heaviest])) {
            heaviest = s;
        }
    }
    return heaviest;
}

/* Deals the subtrees in three tiers of falling weight, which is near enough to sorting them.
 * Returns the weight of the heaviest branch. */
static double deal(const tree *T, int branches, double heaviest)
{
    const double bound[] = {heaviest, heaviest / 2, heaviest / 16, 0};
    double load[TCG_MAX_PARTS] = {0};
    double most = 0;
    for (int tier = 0; tier < 3; tier++) {
        for (int s = 0; s < T->count; s++) {
            double weight = T->subtree[s];
            if (weight <= bound[tier] && weight > bound[tier + 1] && is_subtree_root(T, s)) {
                int lightest = 0;
                for (int b = 1; b < branches; b++) {
                    lightest = load[b] < load[lightest] ? b : lightest;
                }
                T->owner[s] = (uint8_t)lightest;
                load[lightest] += weight;
                most = load[lightest] > most ? load[lightest] : most;
            }
        }
    }
    return most;
}

static void hand_down(const tree *T, uint8_t *owner)
{
    for (int s = T->count - 1; s >= 0; s--) {
        bool decided = T->owner[s] == TCG_TRUNK || is_subtree_root(T, s);
        owner[s] = decided ? T->owner[s] : owner[T->parent[s]];
    }
}

bool tcg_cut_tree(tcg_supernodes *S, int most)
{
    double bytes = 0;
    for (int s = 0; s < S->count; s++) {
        bytes += 8.0 * tcg_width(S, s) * tcg_height(S, s);
        S->owner[s] = 0;
    }
    int branches = tcg_parts_for(most, bytes);
    S->branches = 1;
    if (branches == 1) {
        return true;
    }
    tree T = {S->count, .parent = S->parent};
    tcg_arena arena = {0};
    lay_out(&T, &arena);
    if (!tcg_arena_allocate(&arena)) {
        return false;
    }
    lay_out(&T, &arena);
    weigh(&T, S);

    double total = 0;
    for (int s = 0; s < T.count; s++) {
        total += T.weight[s];
    }
    double least = 0.9 * total; /* a smaller gain would not repay the hand-over */
    double trunk = 0;
    bool worthwhile = false;
    for (int cut = 0; cut < MOST_CUTS && trunk + (total - trunk) / branches < least; cut++) {
        int heaviest = heaviest_subtree(&T);
        double span = trunk + deal(&T, branches, T.subtree[heaviest]);
        if (span < least) {
            least = span;
            worthwhile = true;
            hand_down(&T, S->owner);
        }
        T.owner[heaviest] = TCG_TRUNK;
        trunk += T.weight[heaviest];
    }
    free(arena.base);
    S->branches = worthwhile ? branches : 1;
    return true;
}
