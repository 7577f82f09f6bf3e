/* The sums and maxima over K's rows that a verdict needs. */
#ifndef TCG_ROWS_H
#define TCG_ROWS_H

#include <stdbool.h>
#include <stdint.h>

/* A row is prescribed if its unit is less than this part of its root. */
#define TCG_PRESCRIBED_SHARE 0.1

/* The arrays of matrix/gauge.h. A row is in the second block if it has that flag. */
typedef struct tcg_row_scales {
    const uint8_t *flags;
    uint8_t second;
    const double *root, *unit, *weight, *root_of_H;
    const double *own_plain, *own_scaled, *cross_plain, *cross_scaled;
} tcg_row_scales;

/* By block, of v_i as it stands and of unit_i v_i. */
typedef struct tcg_block_sums {
    double largest[2][2], squares[2][2];
} tcg_block_sums;

/* Over rows first to last - 1. Sums are added to what is there. */
typedef struct tcg_row_kernels {
    /* Values are multiplied by `factor` before they are squared. */
    void (*sum_blocks)(const tcg_row_scales *G, const double *v, bool with_prescribed,
                       const double *factor, int first, int last, tcg_block_sums *sums);

    /* That of solve/pass.h, given the largest values of z. */
    double (*backward_error)(const tcg_row_scales *G, const double *largest,
                             const double *largest_scaled, const double *f, const double *z,
                             const double *r, int first, int last);

    /* Three of them: of weight r, of r / root and of r / root_of_H. */
    void (*sum_squares)(const tcg_row_scales *G, const double *r, int first, int last,
                        double *squares);
} tcg_row_kernels;

#endif
