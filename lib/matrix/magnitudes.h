/* The sizes of K's rows: summed from its entries, or estimated from products with random signs. */
#ifndef TCG_MAGNITUDES_H
#define TCG_MAGNITUDES_H

#include "matrix/matrix.h"

/* The terms K_ij v_j of a row that count, one of the first three; and whether they are summed in
 * the 2-norm, and not by size. */
enum { TCG_OWN = 0, TCG_CROSS = 1, TCG_DIAGONAL = 2, TCG_NORM = 4 };

/* TCG_OWN leaves out the diagonal. A NULL v is ones, and scratch has twice K's order. Products give
 * 2-norms throughout, to within a factor of two or so, and for the diagonal all of the own block.
 */
void tcg_magnitudes(const tcg_matrix *K, int part, const double *v, double *out, double *scratch);

/* Fills in the gauge, unless that has been done. scratch has four times K's order. */
void tcg_gauge_measure(const tcg_matrix *K, double *scratch);

/* The same with scratch of its own. False if memory ran out. */
bool tcg_gauge_prepare(const tcg_matrix *K);

#endif
