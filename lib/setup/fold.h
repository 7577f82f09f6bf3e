#ifndef TCG_FOLD_H
#define TCG_FOLD_H

#include "system/system.h"

/* Makes B, Bt and `own` for the system's present roots, in place of any before. */
tricg_code tcg_fold(tricg_system *system, tricg_error *error);

#endif
