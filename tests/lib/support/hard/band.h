/* Banded Gaussian elimination with partial pivoting, in quadruple precision. */
#ifndef TEST_HARD_BAND_H
#define TEST_HARD_BAND_H

#include "support/problem.h"
#include "support/wide.h"

typedef struct band band;

/* K has no duplicates, and is banded once each unknown i is moved to place[i]. `place` must outlive
 * the factor. If K is singular, solutions are not finite. */
band *band_factor(const matrix *K, const int *place);

/* v = inv(K) v, in K's own order. */
void band_solve(const band *B, wide *v);
void band_free(band *B);

#endif
