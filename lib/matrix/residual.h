/* Residuals, against the caller's own K. */
#ifndef TCG_RESIDUAL_H
#define TCG_RESIDUAL_H

#include "matrix/matrix.h"

/* A vector in twice the precision: z + tail, of which z is the nearest doubles. */
typedef struct tcg_doubled {
    double *z;
    double *tail;         /* NULL is zero, and stays so */
    bool only_prescribed; /* rows have one */
} tcg_doubled;

/* r = f - K (z + tail), and raw = f - K z unless raw is NULL. A NULL f is zero. Fixed rows, which
 * must have been solved, become zero.
 *
 * Entries give these as if in twice the precision. Products cannot, and take no tail. They need
 * scratch of K's order, and leave out of r what is just the rounding of a penalty's row. */
void tcg_residual(const tcg_matrix *K, const tcg_team *team, const double *f, tcg_doubled x,
                  double *r, double *raw, double *scratch);

/* Rows first to last - 1 of that, from entries. */
void tcg_residual_of_rows(const tcg_matrix *K, const double *f, tcg_doubled x, double *r,
                          double *raw, int first, int last);

/* All of it, for an x that is zero but for its prescribed rows; or with products, throughout. */
void tcg_residual_of_prescribed(const tcg_matrix *K, const double *f, tcg_doubled x, double *r,
                                double *raw);

/* Solves each fixed row for its own unknown, and each penalty's too if they are asked for. Returns
 * whether that left anything in the tail. Only for entries; scratch has K's order. */
bool tcg_solve_prescribed(const tcg_matrix *K, const double *f, bool penalties, tcg_doubled x,
                          double *scratch);

/* The 2-norms of factor_i v_i, and of v_i / divisor_i. scratch has K's order. */
double tcg_norm_times(const tcg_matrix *K, const double *factor, const double *v, double *scratch);
double tcg_norm_over(const tcg_matrix *K, const double *divisor, const double *v, double *scratch);

#endif
