#ifndef TCG_FOLD_H
#define TCG_FOLD_H

#include "split/split.h"

/* Makes B, Bt and `own` for the system's present roots, in place of any before. */
tricg_code tcg_fold(tcg_split *split, tricg_error *error);

#endif
