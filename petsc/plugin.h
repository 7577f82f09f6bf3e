/* The Krylov type "tricgdr": libtricg on a system of products, which PETSc computes and sums.
 *
 * Every function here is collective, and every decision rests on a reduction, so an error in the
 * input is raised on all ranks together.
 */
#ifndef TRICG_PETSC_PLUGIN_H
#define TRICG_PETSC_PLUGIN_H

#include <petscksp.h>
#include <tricg.h>

#if defined(PETSC_USE_COMPLEX) || !defined(PETSC_USE_REAL_DOUBLE)
#error "tricg needs a PETSc with real doubles."
#endif

/* M or N. */
typedef struct weight {
    const char *name;
    IS rows;      /* of the operator */
    Mat matrix;   /* with a positive diagonal */
    Vec diagonal; /* if that is all there is */
    bool identity;
    KSP solver;  /* otherwise; it outlives a change of operator, and keeps its options */
    Vec in, out; /* on this side; they have no arrays of their own */
} weight;

/* The operator is sign [M A; A' -N]. */
typedef struct blocks {
    weight M, N;
    Mat upper, lower; /* sign A and sign A' */
    double sign;
    PetscErrorCode failure; /* the first inside a product */
} blocks;

/* What tells that the operator has changed. */
typedef struct version {
    PetscObjectId id[5];
    PetscObjectState state[5];
} version;

typedef struct settings {
    PetscInt deflate, subspace, max_cycles, history; /* `deflate` is negative unless it is given */
    PetscReal svd_tol;
    PetscBool two_sided, plain;
} settings;

typedef struct plugin {
    settings settings;
    version version;
    blocks blocks;
    MPI_Comm comm;

    tricg_system *system;
    tricg_workspace *workspace;
    tricg_learner *learner; /* between the first solve and the second */
    tricg_subspace *subspace;
    tricg_history *history;

    PetscInt solves;
    const char *method; /* of the last one */
} plugin;

PetscErrorCode version_of(Mat K, version *found);

/* Splits the operator, checks it, and factors M and N. */
PetscErrorCode blocks_set_up(KSP ksp, blocks *B, Mat K);

/* Keeps the inner solvers. */
PetscErrorCode blocks_reset(blocks *B);

/* Takes over W->matrix, which is `sign` times the weight. */
PetscErrorCode weight_set_up(KSP ksp, weight *W, double sign);
PetscErrorCode weight_multiply(const weight *W, Vec in, Vec out);
PetscErrorCode weight_divide(const weight *W, Vec in, Vec out);

/* Whether u'X v = v'Y u for random u and v. */
PetscErrorCode are_transposes(Mat X, Mat Y, bool *found);

PetscErrorCode products_create(plugin *P);

PetscErrorCode plugin_solve(KSP ksp);

/* Forgets what was learnt; and the operator too. */
void plugin_forget(plugin *P);
PetscErrorCode plugin_reset(KSP ksp);

PetscErrorCode plugin_set_from_options(KSP ksp, PetscOptionItems *PetscOptionsObject);
PetscErrorCode plugin_view(KSP ksp, PetscViewer viewer);

/* Raises an error of libtricg's. */
#define TricgCall(P, error, ...)                                                      \
    PetscCheck((__VA_ARGS__) == TRICG_OK,                                             \
               (error).code == TRICG_NO_MEMORY ? PETSC_COMM_SELF : (P)->comm,         \
               (error).code == TRICG_NO_MEMORY ? PETSC_ERR_MEM : PETSC_ERR_ARG_WRONG, \
               "tricgdr: %s", (error).message)

#endif
