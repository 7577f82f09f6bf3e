/* Finding the blocks of an assembled K: first the signs of its rows, then their sides. All of it is
 * a guess that only describes K. A wrong one can cost time, but never an answer. */
#ifndef TCG_LAYOUT_H
#define TCG_LAYOUT_H

#include "sparse/csr.h"

typedef struct tcg_layout {
    tcg_csr K; /* a view */
    int split; /* 0: the signs tell */

    /* For each row: */
    double *diagonal; /* negated if the row is flipped or weak */
    double *largest;
    int8_t *sign;     /* that makes K symmetric */
    int8_t *side;     /* 1 in M and -1 in N */
    bool *flipped;    /* a penalty of the other block's sign */
    bool *negligible; /* but for its diagonal, so it says nothing of signs */
    int8_t *weak;     /* 1 in a tiny block of the other block's sign; otherwise 0 */
    int32_t *queue;   /* scratch */
    double *scratch;

    int sign_of_M; /* in K with those signs */
} tcg_layout;

static inline bool tcg_layout_is_fixed(const tcg_layout *L, int i)
{
    return L->K.start[i + 1] == L->K.start[i] + 1 && L->diagonal[i] != 0;
}

/* Fills in `sign`, and returns whether any is negative. */
bool tcg_find_signs(const tcg_layout *L);

/* Whether some pair K_ij, K_ji asks for other signs, as a Coriolis or convective term does. */
bool tcg_signs_conflict(const tcg_layout *L);

/* Fills in `side` and the sign of M. */
void tcg_find_sides(tcg_layout *L, const tricg_system_options *options, bool has_negated_rows);

/* Given sides that are still signs, these fill in `flipped` and `weak`, and say if any row is. */
bool tcg_flip_penalties(const tcg_layout *L);
bool tcg_find_weak_block(const tcg_layout *L);

#endif
