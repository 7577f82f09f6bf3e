/* The sizes of K's rows: summed from the matrices, or estimated from products with random signs. */
#ifndef TCG_MAGNITUDES_H
#define TCG_MAGNITUDES_H

#include "system/system.h"

/* The terms K_ij v_j of a row are those of its own block, but for the diagonal, or those of the
 * other; and are summed by size, or in the 2-norm. */
enum { TCG_OWN = 0, TCG_CROSS = 1, TCG_NORM = 2 };

/* For the rows of one block. v and out are in the order of (x, y), and scratch has twice that
 * length. Products give 2-norms throughout, to within a factor of two or so. */
void tcg_magnitudes(const tricg_system *system, int block, int part, const double *v, double *out,
                    double *scratch);

/* |K_ii| for those rows; from products, the norm of the row's own block. */
void tcg_diagonal_magnitudes(const tricg_system *system, int block, double *out, double *scratch);

/* The largest of each value over all processes, to within a factor of one in 64 of them. */
void tcg_maximise(const tricg_system *system, double *values, int count);

enum { TCG_MOST_MAXIMA = 4 };

#endif
