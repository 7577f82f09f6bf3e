#ifndef TCG_LDL_H
#define TCG_LDL_H

#include "inverse/rung.h"

/* P X P' = L diag(sign) L', with pivots raised where they must be; in floats, and in doubles. */
extern const tcg_rung TCG_SINGLE_LDL, TCG_LDL;

#endif
