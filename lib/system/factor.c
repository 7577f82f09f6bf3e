/* From the caller's matrices to their whitened form. */
#include "base/error.h"
#include "base/memory.h"
#include "factor/cholesky.h"
#include "system/system.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

/* Least eigenvalues of a weight with a unit diagonal: within the rounding of its entries, and
 * within what assembling and factoring it may add to that. */
static const double SEMIDEFINITE = 2 * DBL_EPSILON;
static const double NEARLY_SINGULAR = 1e-12;

/* T = diag(row_scale) T diag(col_scale). False if that overflows. */
static bool scale_entries(tcg_csr *T, const double *row_scale, const double *col_scale)
{
    bool finite = true;
    for (int i = 0; i < T->rows; i++) {
        for (int64_t e = T->start[i]; e < T->start[i + 1]; e++) {
            T->value[e] *= row_scale ? row_scale[i] : 1;
            T->value[e] *= col_scale ? col_scale[T->col[e]] : 1;
            finite = finite && isfinite(T->value[e]);
        }
    }
    return finite;
}

/* Stores A both ways, in the factors' orders, so that each product streams its own copy. */
static tricg_code fold(tricg_system *system, const tcg_root *R_M, const tcg_root *R_N,
                       tricg_error *error)
{
    tcg_csr *upright = system->turned ? &system->Bt : &system->B;
    tcg_csr *transposed = system->turned ? &system->B : &system->Bt;
    int32_t *place = R_N->order ? tcg_alloc(R_N->n, sizeof *place) : NULL;
    for (int j = 0; place && j < R_N->n; j++) {
        place[R_N->order[j]] = j;
    }
    bool ok =
        (place || !R_N->order) && tcg_csr_transpose(transposed, &system->A, R_M->order, place);
    free(place);
    if (ok && !scale_entries(transposed, R_N->scale, R_M->scale)) {
        return tcg_fail(error, TRICG_NOT_FINITE, "A overflows when it is scaled by M and N");
    }
    return ok && tcg_csr_transpose(upright, transposed, NULL, NULL) ? TRICG_OK
                                                                    : tcg_no_memory(error, "A");
}

static tricg_code analyse(tcg_cholesky *C, const tcg_root *R, const tcg_csr *W, tricg_error *error)
{
    bool needed = tcg_weight_kind(W) == TRICG_SPARSE && !R->L.value;
    return needed ? tcg_cholesky_analyse(C, W, R->order, error) : TRICG_OK;
}

/* The most that is held at once: while M is factored, or N, or later in a solve. */
static tricg_code admit(const tricg_system *system, const tcg_cholesky *M, const tcg_cholesky *N,
                        tricg_error *error)
{
    double later = 2 * (double)tcg_csr_bytes(&system->A) + tcg_solve_allowance(system);
    double peak = (double)tcg_system_bytes(system) + M->kept_bytes +
                  fmax(M->passing_bytes, N->kept_bytes + fmax(N->passing_bytes, later));
    const char *what = M->factor && N->factor ? "factoring M and N"
                       : M->factor            ? "factoring M"
                       : N->factor            ? "factoring N"
                                              : "the system";
    return tcg_admit(&system->options, peak, what, error);
}

/* What was accepted once is restored whatever another machine's rounding makes of it. */
static tricg_code judge_definiteness(const tricg_system *system, tcg_root *R, const tcg_csr *W,
                                     const char *name, tricg_error *error)
{
    double least = R->order ? tcg_least_eigenvalue(R, W, system->kernels) : 1;
    if (least < 0) {
        return tcg_no_memory(error, name);
    }
    if (least <= SEMIDEFINITE && !system->restored) {
        return tcg_fail(
            error, TRICG_NOT_DEFINITE,
            "%s is not positive definite but singular to rounding: scaled to a unit diagonal, "
            "it has an eigenvalue of %.1g%s",
            name, least, tcg_shift_advice(name));
    }
    R->singular = least <= NEARLY_SINGULAR || tcg_diagonal_ratio(W) <= DBL_EPSILON;
    return TRICG_OK;
}

static tricg_code make_root(const tricg_system *system, tcg_cholesky *C, tcg_root *R,
                            const tcg_csr *W, tricg_error *error)
{
    tricg_code code = TRICG_OK;
    if (C->factor) {
        code = tcg_cholesky_factor(C, R, system->parts, error);
    } else if (tcg_weight_kind(W) == TRICG_DIAGONAL && !tcg_root_of_diagonal(R, W)) {
        code = tcg_no_memory(error, C->name);
    }
    return code || R->kept ? code : judge_definiteness(system, R, W, C->name, error);
}

tricg_code tricg_system_factor(tricg_system *system, tricg_error *error)
{
    if (system->factored) {
        return TRICG_OK;
    }
    tcg_root *R_M = TCG_ROOT_OF_M(system);
    tcg_root *R_N = TCG_ROOT_OF_N(system);
    R_M->n = system->A.rows;
    R_N->n = system->A.cols;
    system->short_total = system->turned ? R_M->n : R_N->n;
    tcg_cholesky M;
    tcg_cholesky N;
    tcg_cholesky_start(&M, "M", system->m_base);
    tcg_cholesky_start(&N, "N",
                       system->n_base + (system->assembled && !system->place ? R_M->n : 0));
    M.rows = system->place;
    N.rows = system->place ? system->place + R_M->n : NULL;
    tricg_code code = analyse(&M, R_M, &system->M, error);
    code = code ? code : analyse(&N, R_N, &system->N, error);
    code = code ? code : admit(system, &M, &N, error);
    code = code ? code : make_root(system, &M, R_M, &system->M, error);
    tcg_cholesky_finish(&M);
    code = code ? code : make_root(system, &N, R_N, &system->N, error);
    tcg_cholesky_finish(&N);
    code = code ? code : fold(system, R_M, R_N, error);
    if (code != TRICG_OK) {
        tcg_system_unfactor(system);
    }
    system->factored = code == TRICG_OK;
    return code;
}
