/* Factoring M and N, which also shows whether each is definite, semidefinite or neither. */
#include "base/error.h"
#include "base/memory.h"
#include "factor/cholesky.h"
#include "setup/setup.h"

#include <math.h>
#include <stdlib.h>

/* Least eigenvalues of a block with a unit diagonal. Cholesky's method passes or fails one that is
 * within the first of zero by luck. The second bounds what assembling may add to that. */
static const double SEMIDEFINITE = 1e-14;
static const double NEARLY_SINGULAR = 1e-12;

static const double NEGLIGIBLE = 1e-7; /* of the gauge's diagonal */

static void start(tcg_cholesky *C, const tricg_system *system, int block)
{
    int first = tcg_block_start(system, block);
    int base = block == TCG_OF_M ? system->m_base : system->n_base;
    tcg_cholesky_start(C, block == TCG_OF_M ? "M" : "N",
                       base + (system->assembled && !system->place ? first : 0));
    C->rows = system->place ? system->place + first : NULL;
}

static tricg_code analyse(tcg_cholesky *C, const tricg_system *system, int block,
                          tricg_error *error)
{
    const tcg_root *R = &system->root[block];
    const tcg_csr *W = tcg_block(system, block);
    bool needed = tcg_weight_kind(W) == TRICG_SPARSE && !R->L.value && !R->semidefinite;
    return needed ? tcg_cholesky_analyse(C, W, R->order, error) : TRICG_OK;
}

/* The most that is held at once: while M is factored, or N, or later in a solve. */
static tricg_code admit(const tricg_system *system, const tcg_cholesky *M, const tcg_cholesky *N,
                        tricg_error *error)
{
    double later = 2 * (double)tcg_csr_bytes(&system->A) + tcg_solve_allowance(system);
    double peak = (double)tcg_system_bytes(system) + M->kept_bytes +
                  fmax(M->passing_bytes, N->kept_bytes + fmax(N->passing_bytes, later));
    const char *what = M->analysis.factor && N->analysis.factor ? "factoring M and N"
                       : M->analysis.factor                     ? "factoring M"
                       : N->analysis.factor                     ? "factoring N"
                                                                : "the system";
    return tcg_admit(&system->options, peak, what, error);
}

static void declare_semidefinite(tcg_root *R)
{
    int n = R->n;
    tcg_root_free(R);
    *R = (tcg_root){.n = n, .semidefinite = true};
}

/* What was accepted once is restored whatever another machine's rounding makes of it. */
static tricg_code factor_sparse(const tricg_system *system, tcg_cholesky *C, tcg_root *R,
                                const tcg_csr *W, tricg_error *error)
{
    tricg_code code =
        tcg_has_zero_row(W) ? TRICG_NOT_DEFINITE : tcg_cholesky_factor(C, R, system->parts, error);
    double least = code ? 0 : tcg_least_eigenvalue(R, W, system->kernels);
    if (least < 0) {
        return tcg_no_memory(error, C->analysis.name);
    }
    if (code == TRICG_NOT_DEFINITE && !system->restored) {
        code = tcg_cholesky_check_semidefinite(C, NEARLY_SINGULAR, error);
    }
    R->least = least;
    R->singular = least <= NEARLY_SINGULAR;
    if (code == TRICG_OK && least <= SEMIDEFINITE && !system->restored) {
        declare_semidefinite(R);
    }
    return code;
}

static tricg_code make_root(tricg_system *system, tcg_cholesky *C, int block, tricg_error *error)
{
    tcg_root *R = &system->root[block];
    const tcg_csr *W = tcg_block(system, block);
    if (C->analysis.factor) {
        return factor_sparse(system, C, R, W, error);
    }
    if (tcg_has_zero_row(W)) {
        declare_semidefinite(R);
    } else if (tcg_weight_kind(W) == TRICG_DIAGONAL && !R->semidefinite &&
               !tcg_root_of_diagonal(R, W)) {
        return tcg_no_memory(error, C->analysis.name);
    }
    return TRICG_OK;
}

/* The short side's block need not be inverted, and is not if it is nearly singular. */
static void choose_side(tricg_system *system)
{
    system->turned = system->restored ? system->turned : tcg_should_turn(system);
    tcg_root *R_short = &system->root[tcg_short_block(system)];
    system->short_total = R_short->n;
    if (R_short->singular && !tcg_long_root(system)->singular && !system->restored &&
        system->options.weight != TRICG_WEIGHT_N) {
        declare_semidefinite(R_short);
    }
}

/* To iterate on a semidefinite block that is the larger, the other must be inverted. If that is all
 * but zero, as is a linear program's regularisation, nothing of the first would be left. */
static void discard_negligible_block(tricg_system *system)
{
    int block = tcg_long_block(system);
    const tcg_gauge *G = system->gauge;
    if (!system->restored && block != G->base && system->root[G->base].semidefinite &&
        G->coupled[block] && G->share[block] < NEGLIGIBLE) {
        declare_semidefinite(&system->root[block]);
    }
}

tricg_code tcg_set_up_gauge(tricg_system *system, tricg_error *error)
{
    double *scratch = tcg_alloc(4 * (size_t)tcg_order(system), sizeof *scratch);
    system->gauge = system->gauge ? system->gauge : tcg_gauge_create(tcg_order(system));
    bool ok = scratch && system->gauge;
    if (ok) {
        tcg_gauge_measure(system, scratch);
    }
    if (ok && tcg_has_matrices(system)) {
        discard_negligible_block(system);
    }
    free(scratch);
    for (int block = TCG_OF_M; ok && block <= TCG_OF_N; block++) {
        tcg_root *R = &system->root[block];
        ok = !R->semidefinite ||
             tcg_root_of_values(R, system->gauge->root + tcg_block_start(system, block));
    }
    return ok ? TRICG_OK : tcg_no_memory(error, "the scales of K");
}

tricg_code tricg_system_factor(tricg_system *system, tricg_error *error)
{
    if (system->factored) {
        return TRICG_OK;
    }
    system->root[TCG_OF_M].n = system->A.rows;
    system->root[TCG_OF_N].n = system->A.cols;
    tcg_cholesky M;
    tcg_cholesky N;
    start(&M, system, TCG_OF_M);
    start(&N, system, TCG_OF_N);
    tricg_code code = analyse(&M, system, TCG_OF_M, error);
    code = code ? code : analyse(&N, system, TCG_OF_N, error);
    code = code ? code : admit(system, &M, &N, error);
    code = code ? code : make_root(system, &M, TCG_OF_M, error);
    tcg_cholesky_finish(&M);
    code = code ? code : make_root(system, &N, TCG_OF_N, error);
    tcg_cholesky_finish(&N);
    choose_side(system);
    code = code ? code : tcg_set_up_gauge(system, error);
    code = code ? code : tcg_set_up_weight(system, error);
    if (code != TRICG_OK) {
        tcg_system_unfactor(system);
    }
    system->factored = code == TRICG_OK;
    return code;
}
