/* How large an iterate is, to judge its residual by. Prescribed values have no part in it: they
 * may be in any units, and even in the other field's block. */
#ifndef TCG_SIZES_H
#define TCG_SIZES_H

#include "system/whitened.h"

typedef struct tcg_sizes {
    double largest[2], largest_scaled[2]; /* |z_i| and unit_i |z_i|, by block */
    double norm_scaled;                   /* of unit_i z_i over the short side */
    double energy[2]; /* |x|_M and |y|_S; infinite for a block that is coupled to nothing */
} tcg_sizes;

/* Both scratch vectors have m + n values. */
tcg_sizes tcg_measure_sizes(const tcg_whitened *W, const double *z, double *scratch, double *more);

/* size = |K| s + |f|, but a penalty counts with its own value */
void tcg_size_rows(const tricg_system *system, const tcg_sizes *sizes, const double *z,
                   const double *f, double *size);

#endif
