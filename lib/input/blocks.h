/* Copying an assembled K, once its layout is known, into M, A, N and the rest. */
#ifndef TCG_BLOCKS_H
#define TCG_BLOCKS_H

#include "input/layout.h"

typedef struct tcg_splitting {
    tcg_layout L;
    int m;
    int32_t *place;    /* in K, of each unknown of (x, y) */
    int32_t *position; /* the inverse of that */
    double *scratch;
} tcg_splitting;

/* Also gives the system the order and the signs of K's rows. */
tricg_code tcg_copy_blocks(const tcg_splitting *S, tricg_system *system, tricg_error *error);

#endif
