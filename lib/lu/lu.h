/* P X Q = L U by UMFPACK (Davis), with pivoting, for any square matrix. */
#ifndef TCG_LU_H
#define TCG_LU_H

#include "inverse/rung.h"

/* In K's own order, as far as its diagonal gives pivots that are large enough. */
extern const tcg_rung TCG_LU;

/* The same for X + diag(+-rounding), which has a factor even if K is singular. */
extern const tcg_rung TCG_SHIFTED_LU;

#endif
