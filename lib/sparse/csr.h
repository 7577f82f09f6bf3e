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

/* For a loop that has come to order[k] of `count` rows, which may lie anywhere. */
static inline void tcg_csr_prefetch(const tcg_csr *A, const int32_t *order, int k, int count)
{
    enum { AHEAD = 4, FURTHER = 12, LINE = 16 };
    if (k + FURTHER < count) {
        int64_t e = A->start[order[k + AHEAD]];
        __builtin_prefetch(A->start + order[k + FURTHER]);
        for (int ahead = 0; ahead <= 2 * LINE; ahead += LINE / 2) {
            __builtin_prefetch(A->value ? (const void *)(A->value + e + ahead) : A->col + e);
            __builtin_prefetch(A->col + e + ahead);
        }
    }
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

/* The identity of order n, with its entries. */
bool tcg_csr_identity(tcg_csr *X, int n);

/* S = A + b B, where NULL stands for the transpose of A. Entries that cancel are dropped, unless b
 * is zero: that gives A the pattern of both. */
bool tcg_csr_sum(tcg_csr *S, const tcg_csr *A, double b, const tcg_csr *B);

/* W(i, i), where a W that holds nothing is the identity. */
static inline double tcg_weight_diagonal(const tcg_csr *W, int i)
{
    return W->start ? tcg_csr_at(W, i, i) : 1;
}

/* S = W + A' diag(scale)^2 A + diag(added), given A and its transpose and an n x n weight. The
 * first function counts the entries of S, and returns -1 if memory ran out. */
int64_t tcg_schur_entries(const tcg_csr *W, const tcg_csr *A, const tcg_csr *At);
bool tcg_schur_form(tcg_csr *S, int64_t entries, const tcg_csr *W, const tcg_csr *A,
                    const tcg_csr *At, const double *scale, const double *added);

/* Writes an empty matrix X row by row, in a pass that counts and one that stores:
 *
 *     for (tcg_builder B = {&X}; tcg_builder_pass(&B, rows, cols);) { ... tcg_builder_add ... }
 *
 * Rows and, within each, columns must ascend. X stays empty if memory runs out. */
typedef struct tcg_builder {
    tcg_csr *X;
    int64_t count;
    int passes;
} tcg_builder;

bool tcg_builder_pass(tcg_builder *B, int rows, int cols);
void tcg_builder_add(tcg_builder *B, int i, int j, double value);

/* y = A x */
void tcg_csr_multiply(const tcg_csr *A, const double *x, double *y);

/* The row at which a part starts, if parts are to have equal numbers of entries and rows. */
int tcg_csr_part_start(const tcg_csr *A, int part, int parts);

/* Checks what can be checked of a caller's matrix without reading its arrays. */
tricg_code tcg_matrix_check(const tricg_matrix *matrix, const char *name, tricg_error *error);

/* Checks the entries of a matrix that passed tcg_matrix_check, and brings it to canonical form.
 * `likeness` may be NULL, or gets a hash of each row's pattern before its zeros are dropped. */
tricg_code tcg_csr_import(tcg_csr *A, uint32_t *likeness, const tricg_matrix *matrix,
                          const char *name, tricg_error *error);

/* Completes a matrix of which one triangle was given. Messages count from `base`. */
tricg_code tcg_csr_mirror(tcg_csr *A, const char *name, int base, tricg_error *error);

/* Allowed |a_ij - a_ji| over sqrt(a_ii a_jj), a measure that scaling the unknowns leaves alone. */
#define TCG_SYMMETRY_TOLERANCE 1e-11

/* Whether A has entries off its diagonal, and none of them has a mirror image. */
bool tcg_csr_is_one_triangle(const tcg_csr *A);

/* A weight needs a diagonal that is not negative, and then symmetry up to rounding. */
tricg_code tcg_csr_check_diagonal(const tcg_csr *A, const char *name, int base, tricg_error *error);
tricg_code tcg_csr_check_symmetry(const tcg_csr *A, const char *name, int base, tricg_error *error);

#define TCG_TRIANGLE_ADVICE "; if one triangle stands for both, give --one-triangle"

/* The most columns at one distance from another, by way of shared rows. Dense rows and columns are
 * left out, as minimum degree leaves them. The scratch has a byte for each row and column, and one
 * index more than there are columns. */
int tcg_widest_level(const tcg_csr *A, const tcg_csr *At, uint8_t *seen, int32_t *queue);

/* Moves the positive scales x until the rows of diag(x) |A| diag(x) add up to about one. */
void tcg_csr_balance(const tcg_csr *A, double *x, double *scratch);

#endif
