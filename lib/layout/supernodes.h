/* The pattern of a factor, from CHOLMOD's symbolic analysis, and its tree cut for threads.
 *
 * A supernode is a dense block of `height` rows whose first `width` are its own columns. Children
 * come before their parents, and each subtree is a run of supernodes.
 */
#ifndef TCG_SUPERNODES_H
#define TCG_SUPERNODES_H

#include "base/team.h"

enum { TCG_TRUNK = TCG_MAX_PARTS, TCG_OWNERS };

typedef struct tcg_supernodes {
    int n, count, branches;
    int64_t indices;
    int32_t *first;  /* column of each, and then n */
    int64_t *start;  /* of each one's rows in `row`, and then their end */
    int32_t *row;    /* ascending */
    int32_t *parent; /* -1 for a root */
    uint8_t *owner;  /* a branch, or TCG_TRUNK */
    void *block;
    size_t bytes;
} tcg_supernodes;

static inline int tcg_width(const tcg_supernodes *S, int s)
{
    return S->first[s + 1] - S->first[s];
}

static inline int tcg_height(const tcg_supernodes *S, int s)
{
    return (int)(S->start[s + 1] - S->start[s]);
}

/* Those on and below the diagonal, with the zeros that CHOLMOD adds to merge supernodes. */
static inline int64_t tcg_supernode_entries(const tcg_supernodes *S, int s)
{
    int64_t width = tcg_width(S, s);
    return width * tcg_height(S, s) - width * (width - 1) / 2;
}

struct cholmod_factor_struct;

/* These are false if memory ran out. The tree gets at most `most` branches. Column j of the
 * matrix that was analysed stands for start[j + 1] - start[j] columns, or for one if that is NULL.
 */
bool tcg_supernodes_create(tcg_supernodes *S, const struct cholmod_factor_struct *factor,
                           const int32_t *start, int most);
bool tcg_supernodes_copy(tcg_supernodes *copy, const tcg_supernodes *S);
bool tcg_cut_tree(tcg_supernodes *S, int most);

void tcg_supernodes_free(tcg_supernodes *S);

#endif
