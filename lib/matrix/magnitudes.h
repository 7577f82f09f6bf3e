/* The sizes of K's rows: summed from its entries, or estimated from products with random signs. */
#ifndef TCG_MAGNITUDES_H
#define TCG_MAGNITUDES_H

#include "matrix/matrix.h"

/* Of the terms K_ij v_j of each row, in the 2-norm or summed by size: those in its `own` block but
 * for the diagonal, and those that `cross` to the other. Either may be NULL, and scratch has twice
 * K's order. Products give 2-norms throughout, to within a factor of two or so. */
void tcg_magnitudes(const tcg_matrix *K, bool in_norm, const double *v, double *own, double *cross,
                    double *scratch);

/* The same of the diagonal, where a NULL v is ones. Products give all of the own block. */
void tcg_diagonal_magnitudes(const tcg_matrix *K, const double *v, double *out, double *scratch);

/* Fills in the gauge, unless that has been done. scratch has four times K's order. */
void tcg_gauge_measure(const tcg_matrix *K, double *scratch);

/* The same with scratch of its own; once, if K has entries. False if memory ran out. */
bool tcg_gauge_prepare(const tcg_matrix *K);

#endif
