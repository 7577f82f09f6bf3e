/* An assembled K on its way to being split: first the signs of its rows, then their blocks. */
#ifndef TCG_LAYOUT_H
#define TCG_LAYOUT_H

#include "sparse/csr.h"

typedef struct tcg_layout {
    tcg_csr K;
    int base;
    int split; /* 0: the signs tell */

    /* For each row: */
    double *diagonal, *largest;
    double *crossing; /* its largest entry in the other block */
    double *unit;     /* K_ij / (unit_i unit_j) is free of units and penalties */
    int8_t *sign;     /* that makes K symmetric */
    int8_t *side;     /* 1 in M and -1 in N */
    bool *flipped;    /* a penalty whose diagonal has been negated in K */
    bool *absolute;   /* a penalty so large that its row need not match its column */
    int8_t *weak;     /* 1 in a tiny block that has been negated in K; otherwise 0 */
    int32_t *queue;   /* scratch */

    int sign_of_M; /* in K with those signs */
} tcg_layout;

static inline bool tcg_layout_is_fixed(const tcg_layout *L, int i)
{
    return L->K.start[i + 1] == L->K.start[i] + 1 && L->diagonal[i] != 0;
}

/* Fills in `sign`, and returns whether any is negative. */
bool tcg_find_signs(const tcg_layout *L);

/* Fills in `side`, `crossing` and the sign of M. */
void tcg_find_sides(tcg_layout *L, const tricg_system_options *options, bool has_negated_rows);

/* Fills in `flipped`, given sides that are still signs, and returns whether any is. */
bool tcg_flip_penalties(const tcg_layout *L);
void tcg_unflip_penalties(const tcg_layout *L);

/* Fills in `unit`, given the sides. `scratch` has a value for each row. */
void tcg_find_units(const tcg_layout *L, double *scratch);

/* Fills in `absolute`, and returns whether any row is. `scales` is scratch, likewise. */
bool tcg_find_absolute_penalties(const tcg_layout *L, double *scales);

/* Fills in `weak`, given sides that are still signs, and returns whether any row is. */
bool tcg_find_weak_block(const tcg_layout *L);
void tcg_negate_weak_block(const tcg_layout *L);

/* Apart from Dirichlet columns, absolute penalties and the signs of rows. */
tricg_code tcg_check_layout_symmetry(const tcg_layout *L, tricg_error *error);

#endif
