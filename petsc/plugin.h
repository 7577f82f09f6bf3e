/* The Krylov type "tricgdr": libtricg on a system of products, which PETSc computes and sums. Every
 * function here is collective. */
#ifndef TRICG_PETSC_PLUGIN_H
#define TRICG_PETSC_PLUGIN_H

#include "blocks.h"
#include "dormant.h"

/* What tells that a matrix has changed. */
enum { VERSION_PARTS = 5 }; /* the matrix, and the blocks of a nest */
typedef struct version {
    bool nested;
    PetscObjectId id[VERSION_PARTS];
    PetscObjectState state[VERSION_PARTS];
    uint64_t digest[VERSION_PARTS];
} version;

typedef struct settings {
    PetscInt deflate, subspace, max_cycles, history; /* `deflate` is negative unless it is given */
    PetscReal svd_tol;
    PetscBool two_sided;
    tricg_method method;
    tricg_weight weight;
    tricg_criterion criterion;
} settings;

static inline tricg_weight weight_asked(const settings *S)
{
    bool chosen =
        S->weight == TRICG_WEIGHT_DEFAULT && S->method == TRICG_METHOD_AUTO && !S->two_sided;
    return chosen ? TRICG_WEIGHT_AUTO : S->weight;
}

typedef struct plugin {
    KSP ksp;
    MPI_Comm comm;
    settings settings;
    version versions[2]; /* of the operator, and of the matrix that gives the weight */
    blocks blocks;
    dormant pc;

    tricg_weight_products weights[3];
    tricg_system *system;
    tricg_solver *solver;
    bool stale;                 /* it is of the operator before, or of other settings */
    tricg_workspace *workspace; /* for measuring */

    PetscInt solves;
    tricg_result last;
} plugin;

PetscErrorCode products_create(plugin *P);

/* Brings `known` up to date. Raises `changed` unless K has the same entries as before. */
PetscErrorCode follow_version(Mat K, version *known, bool *changed);

/* Sets everything up afresh if the operator has changed, and the solver if the settings have. */
PetscErrorCode follow_operator(plugin *P);

PetscErrorCode plugin_solve(KSP ksp);

PetscErrorCode plugin_reset(KSP ksp);

PetscErrorCode plugin_set_from_options(KSP ksp, option_items PetscOptionsObject);
PetscErrorCode plugin_view(KSP ksp, PetscViewer viewer);

/* Raises an error of libtricg's. */
#define TricgCall(P, error, ...)                                                      \
    PetscCheck((__VA_ARGS__) == TRICG_OK,                                             \
               (error).code == TRICG_NO_MEMORY ? PETSC_COMM_SELF : (P)->comm,         \
               (error).code == TRICG_NO_MEMORY ? PETSC_ERR_MEM : PETSC_ERR_ARG_WRONG, \
               "tricgdr: %s", (error).message)

#endif
