/* How large an iterate is, and its residual beside it. */
#ifndef TCG_SIZES_H
#define TCG_SIZES_H

#include "matrix/matrix.h"

/* By block: of v_i as it stands, and of unit_i v_i. */
typedef struct tcg_sizes {
    double largest[2], largest_scaled[2];
    double norm[2], norm_scaled[2];
} tcg_sizes;

/* Prescribed values have no part in the size of a solution: they may be in any units, and even in
 * the other field's block. They do count in that of a correction. */
tcg_sizes tcg_sizes_of(const tcg_matrix *K, const double *v, bool with_prescribed);

/* The largest |r_i| / (|K| s + |f|)_i, where s stands for the size of each block of z. */
double tcg_backward_error(const tcg_matrix *K, const tcg_sizes *sizes, const double *z,
                          const double *f, const double *r);

#endif
