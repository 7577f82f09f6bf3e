/* How large an iterate or a correction is. */
#ifndef TCG_SIZES_H
#define TCG_SIZES_H

#include "matrix/matrix.h"

/* By block: of v_i as it stands, and of unit_i v_i. */
typedef struct tcg_sizes {
    double largest[2], largest_scaled[2];
    double norm[2], norm_scaled[2];
} tcg_sizes;

/* Prescribed values have no part in the size of a solution: they may be in any units, and even in
 * the other field's block. If the blocks are in doubt, the norm of each is the least that a field
 * could have. Neither holds for a correction. */
tcg_sizes tcg_sizes_of_solution(const tcg_matrix *K, const tcg_team *team, const double *z);
tcg_sizes tcg_sizes_of_correction(const tcg_matrix *K, const tcg_team *team, const double *d);

#endif
