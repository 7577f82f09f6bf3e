/* Compressed sparse rows in canonical form: columns ascend, with no duplicates and no zeros. */
#ifndef TCG_CSR_H
#define TCG_CSR_H

#include "tricg.h"

enum { TCG_MAX_DIMENSION = 1000000000 }; /* keeps m + n within an int */

typedef struct tcg_csr {
    int rows, cols;
    int64_t *start; /* rows + 1 offsets; NULL in a matrix that holds nothing */
    int32_t *col;
    double *value;
} tcg_csr;

/* Room for `entries`, with all offsets zero. On failure, here and below, the result is empty. */
bool tcg_csr_alloc(tcg_csr *A, int rows, int cols, int64_t entries);
void tcg_csr_free(tcg_csr *A);

static inline int64_t tcg_csr_entries(const tcg_csr *A)
{
    return A->start ? A->start[A->rows] : 0;
}

size_t tcg_csr_bytes(const tcg_csr *A);
bool tcg_csr_copy(tcg_csr *copy, const tcg_csr *A);
bool tcg_csr_same_pattern(const tcg_csr *A, const tcg_csr *B);
bool tcg_csr_equal(const tcg_csr *A, const tcg_csr *B);
double tcg_csr_at(const tcg_csr *A, int i, int j);

/* B = (P A Q')': row i of P A is row row_order[i] of A, and column j of A becomes column
 * col_place[j]. NULL is the identity. The rows of B come out sorted even if those of A are not. */
bool tcg_csr_transpose(tcg_csr *B, const tcg_csr *A, const int32_t *row_order,
                       const int32_t *col_place);

/* W += shift I, for an n x n weight; one that holds nothing is the identity. */
bool tcg_csr_shift(tcg_csr *W, int n, double shift);

/* y += a A x and y += a A' x, in the plainest way: these serve the true residual. */
void tcg_csr_add_product(const tcg_csr *A, double a, const double *x, double *y);
void tcg_csr_add_transposed_product(const tcg_csr *A, double a, const double *x, double *y);

/* Checks what can be checked of a caller's matrix without reading its arrays. */
tricg_code tcg_matrix_check(const tricg_matrix *matrix, const char *name, tricg_error *error);

/* Checks the entries of a matrix that passed tcg_matrix_check, and brings it to canonical form. */
tricg_code tcg_csr_import(tcg_csr *A, const tricg_matrix *matrix, const char *name,
                          tricg_error *error);

/* Completes a matrix of which one triangle was given. Messages count from `base`. */
tricg_code tcg_csr_mirror(tcg_csr *A, const char *name, int base, tricg_error *error);

/* Allowed |a_ij - a_ji| over sqrt(a_ii a_jj), a measure that scaling the unknowns leaves alone. */
#define TCG_SYMMETRY_TOLERANCE 1e-11

/* A weight needs a positive diagonal, and then symmetry up to rounding. */
tricg_code tcg_csr_check_diagonal(const tcg_csr *A, const char *name, int base, tricg_error *error);
tricg_code tcg_csr_check_symmetry(const tcg_csr *A, const char *name, int base, tricg_error *error);

/* Endings for messages; the first is empty unless A is triangular. */
const char *tcg_triangle_advice(const tcg_csr *A);
const char *tcg_shift_advice(const char *name);

#endif
