/* The dense steps of L diag(sign) L', on column-major blocks. Nothing here allocates. */
#ifndef TCG_DENSE_H
#define TCG_DENSE_H

#include "base/team.h"

/* In a matrix that is scaled to a diagonal near one. A pivot below the first is all rounding. At
 * the second, the change to K and the rounding that the pivot magnifies are about equal. */
#define TCG_NOISE_PIVOT 1e-13
#define TCG_RAISED_PIVOT 1e-8

/* For each column of L. `sign` comes as the one that its pivot should get if it must be raised. */
typedef struct tcg_pivots {
    int8_t *sign;
    bool *raised;
} tcg_pivots;

/* A block of L, whose columns have those signs. */
typedef struct tcg_columns {
    double *value;
    int rows, count, stride;
    int8_t *sign;
    bool *raised;
} tcg_columns;

/* The values of scratch that each part of a team needs. */
enum { TCG_DENSE_BLOCK = 192, TCG_DENSE_DEPTH = 384 };
enum { TCG_DENSE_SCRATCH = TCG_DENSE_BLOCK * TCG_DENSE_DEPTH };

/* Factors a lower trapezoid in place, and fills in its signs. False if a pivot is not finite. */
bool tcg_dense_factor(const tcg_team *team, const tcg_columns *L, double *scratch);

/* C = keep C - L diag(sign) L', on and below the diagonal of C's first `count` columns. `keep` is 0
 * or 1. What is above the diagonal may change too. */
void tcg_dense_update(const tcg_team *team, const tcg_columns *L, int count, double keep, double *C,
                      int stride, double *scratch);

#endif
