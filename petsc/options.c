/* -ksp_tricgdr_* and -ksp_view. */
#include "solve.h"

/* In the order of tricg_weight and tricg_criterion. */
static const char *const WEIGHTS[] = {"default", "n", "diagonal", "schur", "auto", "given"};
static const char *const CRITERIA[] = {"fields", "residual"};

static bool differ(const settings *a, const settings *b)
{
    return a->deflate != b->deflate || a->subspace != b->subspace ||
           a->max_cycles != b->max_cycles || a->history != b->history || a->svd_tol != b->svd_tol ||
           a->two_sided != b->two_sided || a->method != b->method;
}

/* Names of two words may have tricgctl's hyphen, or PETSc's underscore. */
static PetscErrorCode read_hyphenated(KSP ksp, settings *S)
{
    PetscOptions options = ((PetscObject)ksp)->options;
    const char *prefix = ((PetscObject)ksp)->prefix;
    PetscFunctionBegin;
    PetscCall(PetscOptionsGetReal(options, prefix, "-ksp_tricgdr_svd-tol", &S->svd_tol, NULL));
    PetscCall(PetscOptionsGetInt(options, prefix, "-ksp_tricgdr_max-cycles", &S->max_cycles, NULL));
    PetscCall(PetscOptionsGetBool(options, prefix, "-ksp_tricgdr_two-sided", &S->two_sided, NULL));
    PetscFunctionReturn(0);
}

PetscErrorCode plugin_set_from_options(KSP ksp, option_items PetscOptionsObject)
{
    static const char *const METHODS[] = {"deflated", "tricg", "auto"};
    plugin *P = ksp->data;
    settings S = P->settings;
    PetscInt method = S.method == TRICG_METHOD_AUTO ? 2 : (PetscInt)S.method;
    PetscInt weight = S.weight;
    PetscInt criterion = S.criterion;
    PetscFunctionBegin;
    PetscOptionsHeadBegin(PetscOptionsObject, "KSP TriCG-DR options");
    PetscCall(PetscOptionsInt("-ksp_tricgdr_deflate",
                              "Triplets to learn; by default as many as pay, up to 100", NULL,
                              S.deflate, &S.deflate, NULL));
    PetscCall(PetscOptionsBoundedInt("-ksp_tricgdr_subspace",
                                     "Vectors in the basis while learning; by default 2k", NULL,
                                     S.subspace, &S.subspace, NULL, 0));
    PetscCall(PetscOptionsReal("-ksp_tricgdr_svd_tol",
                               "Absolute error of a triplet; by default 1e-12 of the largest value",
                               NULL, S.svd_tol, &S.svd_tol, NULL));
    PetscCall(PetscOptionsBoundedInt("-ksp_tricgdr_max_cycles",
                                     "Restarts while learning; by default 10, or 100 if k is given",
                                     NULL, S.max_cycles, &S.max_cycles, NULL, 0));
    PetscCall(PetscOptionsRangeInt("-ksp_tricgdr_history",
                                   "Earlier solutions to start from; 0 for none", NULL, S.history,
                                   &S.history, NULL, 0, TRICG_HISTORY_MAX));
    PetscCall(PetscOptionsBool("-ksp_tricgdr_two_sided",
                               "Iterate on both blocks, as published; uses no history", NULL,
                               S.two_sided, &S.two_sided, NULL));
    PetscCall(PetscOptionsEList(
        "-ksp_tricgdr_method",
        "TriCG-DR and then D-TriCG; plain TriCG; or the best weight, and late learning", NULL,
        METHODS, 3, METHODS[method], &method, NULL));
    PetscCall(PetscOptionsEList("-ksp_tricgdr_weight",
                                "What stands in for N; `given` is in the preconditioning matrix",
                                NULL, WEIGHTS, 6, WEIGHTS[weight], &weight, NULL));
    PetscCall(PetscOptionsEList("-ksp_tricgdr_criterion",
                                "Whether each field must be right, or only the residual small",
                                NULL, CRITERIA, 2, CRITERIA[criterion], &criterion, NULL));
    PetscOptionsHeadEnd();
    PetscCall(read_hyphenated(ksp, &S));
    S.method = method == 2 ? TRICG_METHOD_AUTO : (tricg_method)method;
    S.weight = (tricg_weight)weight;
    S.criterion = (tricg_criterion)criterion;
    PetscCall(weight_asked(&S) != weight_asked(&P->settings) ? plugin_reset(ksp) : 0);
    P->stale = P->stale || differ(&S, &P->settings);
    P->settings = S;
    PetscFunctionReturn(0);
}

static PetscErrorCode view_block(const block *X, PetscViewer viewer)
{
    PetscInt order;
    PetscFunctionBegin;
    PetscCall(VecGetSize(X->diagonal, &order));
    PetscCall(PetscViewerASCIIPrintf(viewer, "  %s of order %" PetscInt_FMT " is %s\n", X->name,
                                     order,
                                     X->identity       ? "the identity"
                                     : X->semidefinite ? "semidefinite"
                                     : X->matrix       ? "solved by"
                                                       : "diagonal"));
    if (X->matrix && !X->semidefinite) {
        PetscCall(PetscViewerASCIIPushTab(viewer));
        PetscCall(KSPView(X->solver, viewer));
        PetscCall(PetscViewerASCIIPopTab(viewer));
    }
    PetscFunctionReturn(0);
}

static PetscErrorCode view_system(const plugin *P, PetscViewer viewer)
{
    const blocks *B = &P->blocks;
    tricg_system_info info = {.size = sizeof info};
    PetscFunctionBegin;
    tricg_system_describe(P->system, &info);
    PetscCall(PetscViewerASCIIPrintf(viewer,
                                     "  weight %s; Dirichlet rows %" PetscInt_FMT
                                     ", negated rows %" PetscInt_FMT ", null vectors %d\n",
                                     WEIGHTS[info.weight], B->dirichlet_rows, B->negated_rows,
                                     info.null_vectors));
    PetscCall(PetscViewerASCIIPrintf(
        viewer, "  last solve: backward error %.1e, estimated errors %.1e in x and %.1e in y%s\n",
        P->last.backward_error, P->last.x_error, P->last.y_error,
        P->last.status == TRICG_INCONSISTENT ? "; the system is inconsistent" : ""));
    PetscCall(view_block(&B->side[OF_M].own, viewer));
    PetscCall(view_block(&B->side[OF_N].own, viewer));
    PetscCall(B->sparse_weight.diagonal ? view_block(&B->sparse_weight, viewer) : 0);
    PetscFunctionReturn(0);
}

PetscErrorCode plugin_view(KSP ksp, PetscViewer viewer)
{
    const plugin *P = ksp->data;
    PetscBool is_text;
    PetscFunctionBegin;
    PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &is_text));
    if (!is_text) {
        PetscFunctionReturn(0);
    }
    PetscCall(PetscViewerASCIIPrintf(
        viewer, "  %s, history of %" PetscInt_FMT "; residuals are in the %s\n",
        P->settings.two_sided || P->settings.method == TRICG_METHOD_TRICG ? "two-sided"
                                                                          : "one-sided",
        P->settings.history, is_unpreconditioned(ksp) ? "2-norm" : "norm of inv(diag(M, N))"));
    if (P->solves > 0 && !P->stale) {
        PetscCall(PetscViewerASCIIPrintf(
            viewer, "  solves on this operator: %" PetscInt_FMT ", the last by %s\n", P->solves,
            P->last.method));
    }
    tricg_solver_info solver = {.size = sizeof solver};
    if (P->solver && !P->stale) {
        tricg_solver_describe(P->solver, &solver);
    }
    if (solver.subspace) {
        tricg_subspace_info info = {.size = sizeof info};
        tricg_subspace_describe(solver.subspace, &info);
        PetscCall(PetscViewerASCIIPrintf(viewer,
                                         "  triplets %d, in use %d; k = %d, p = %d, cycles %d\n",
                                         info.triplets, info.used, info.k, info.p, info.cycles));
    }
    PetscCall(P->system ? view_system(P, viewer) : 0);
    PetscFunctionReturn(0);
}
