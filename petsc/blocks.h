/* From PETSc's operator to [M A; A' -N] and its weights.
 *
 * Every function here is collective, and every decision rests on a reduction, so an error in the
 * input is raised on all ranks together.
 */
#ifndef TRICG_PETSC_BLOCKS_H
#define TRICG_PETSC_BLOCKS_H

#include "compat.h"

#include <tricg.h>

#define NOT_SQD "tricgdr: the operator is not quasi-definite: "

/* M, N or a weight. */
typedef struct block {
    const char *name, *prefix;
    Mat matrix; /* NULL if the diagonal is all there is */
    Vec diagonal;
    bool identity, semidefinite;
    KSP solver; /* it outlives a change of operator, and keeps its options */
} block;

/* The equations and unknowns of M, or of N. */
typedef struct side {
    IS rows;     /* of the operator */
    double sign; /* that they take to become those of [M A; A' -N] */
    block own;
    Mat coupling; /* sign A, or sign A'; NULL is zero */
    Vec in, out;  /* they have no arrays of their own */
} side;

enum { OF_M, OF_N };

typedef struct blocks {
    side side[2];

    /* By row of the operator, or NULL. A Dirichlet row is on neither side. */
    Vec dirichlet; /* the diagonal entry of such a row, and zero elsewhere */
    Vec row_signs; /* that made the operator symmetric */
    PetscInt dirichlet_rows, negated_rows;
    bool transposed; /* the vectors are those of KSPSolveTranspose */

    int weighted; /* the side that the weights are for */
    block diagonal_weight, sparse_weight;
    PetscErrorCode failure; /* the first inside a product */
} blocks;

/* ---- Matrices of any type ---- */

PetscErrorCode is_nest(Mat K, PetscBool *found);

/* A new reference to X as AIJ, or NULL if its entries cannot be read. */
PetscErrorCode readable_form(Mat X, Mat *aij);

/* A copy of a symmetric X as AIJ, with no zeros off the diagonal. NULL unless X is sparse. */
PetscErrorCode without_zeros(Mat X, Mat *made);

/* 64 bits that tell this rank's rows from any others. */
PetscErrorCode digest_entries(Mat X, uint64_t *digest, bool *readable);

/* A standard vector with an entry for each row. */
PetscErrorCode create_row_vector(Mat X, Vec *made);

/* The same on every run. x = scales times values from -1 to 1; `scales` may be NULL. */
PetscErrorCode randomise(Vec x, Vec scales, int seed);

/* 1 / sqrt(|diagonal|), and `otherwise` where that is zero. */
PetscErrorCode inverse_roots(Vec diagonal, double otherwise, Vec *made);

/* 1 if Y = X', -1 if Y = -X', and else 0, judged with the rows and columns of X scaled. */
PetscErrorCode compare_transposes(Mat X, Mat Y, Vec row_scales, Vec col_scales, int *sign);

/* ---- The rows of an AIJ operator ---- */

/* Sets B->dirichlet. `scales` gets 1 / sqrt of each other row's largest entry, and zero for those.
 */
PetscErrorCode find_dirichlet_rows(blocks *B, Mat K, Vec scales);

/* Sets B->row_signs, unless K is symmetric as it stands. */
PetscErrorCode find_row_signs(blocks *B, Mat K, Vec scales);

/* Positive for the rows of M, negative for those of N, and zero for Dirichlet rows. */
PetscErrorCode find_sides(const blocks *B, Mat K, Vec marks);

/* ---- Blocks ---- */

/* Splits the operator, checks it, and factors M and N. */
PetscErrorCode blocks_set_up(KSP ksp, blocks *B, Mat K);

/* Finds the sides' signs. `fault` is left empty, or says why no signs will do. */
enum { FAULT_LENGTH = 300 };
PetscErrorCode blocks_orient(blocks *B, char fault[FAULT_LENGTH]);

/* Keeps the inner solvers. */
PetscErrorCode blocks_reset(blocks *B);

/* X has its matrix and diagonal, which are `sign` times the block's. */
PetscErrorCode block_set_up(KSP ksp, block *X, double sign);
PetscErrorCode block_multiply(const block *X, Vec in, Vec out);
PetscErrorCode block_divide(const block *X, Vec in, Vec out);
PetscErrorCode block_reset(block *X);

/* Sets up the inner solver of a sparse block, unless that proves to be semidefinite. */
PetscErrorCode block_factor(KSP ksp, block *X);

/* ---- Inner solvers ---- */

typedef struct inner_outcome {
    bool is_cholesky;
    PetscInt failure, negative_pivots;
} inner_outcome;

PetscErrorCode inner_create(KSP ksp, block *X);
PetscErrorCode inner_set_up(KSP solver, Mat matrix, inner_outcome *found);

/* ---- Weights ---- */

/* Picks the side, and lists the weights to try, cheapest first. */
PetscErrorCode weights_prepare(KSP ksp, blocks *B, tricg_weight asked, tricg_weight kinds[3],
                               int *count);

/* Makes B->sparse_weight N + A' inv(diag M) A, unless it is there. */
PetscErrorCode weights_form_schur(KSP ksp, blocks *B);

/* ---- Vectors ---- */

/* f gets b and then c, less what the Dirichlet rows contribute. `whole` gets their values. */
PetscErrorCode gather_right_hand_side(const blocks *B, Mat K, Vec rhs, Vec whole, double *f);
PetscErrorCode gather_guess(const blocks *B, Mat K, Vec guess, double *z);

/* The residual that the guess, or zero, has in the Dirichlet rows, in the inverse of their
 * diagonal. */
PetscErrorCode measure_dirichlet_rows(const blocks *B, Vec whole, Vec guess, double *norm);

/* Completes `whole` with z, and copies it to `solution`. */
PetscErrorCode scatter_solution(const blocks *B, double *z, Vec whole, Vec solution);

/* Satisfies the Dirichlet rows' equations of a transposed solve, which involve the other unknowns.
 */
PetscErrorCode complete_transposed(const blocks *B, Mat K, Vec rhs, Vec solution);

#endif
