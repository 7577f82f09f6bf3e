/* Factoring M and N, which also shows whether each is definite, semidefinite or neither. */
#include "base/budget.h"
#include "base/error.h"
#include "base/memory.h"
#include "factor/cholesky.h"
#include "matrix/blocks.h"
#include "setup/setup.h"

#include <math.h>
#include <stdlib.h>

/* Least eigenvalues of a block with a unit diagonal. Cholesky's method passes or fails one that is
 * within the first of zero by luck. The second bounds what assembling may add to that. */
static const double SEMIDEFINITE = 1e-14;
static const double NEARLY_SINGULAR = 1e-12;

static const double NEGLIGIBLE = 1e-7; /* of the gauge's diagonal */

static void start(tcg_cholesky *C, const tcg_split *split, int block)
{
    const tcg_matrix *K = split->K;
    int first = tcg_block_start(K, block);
    tcg_cholesky_start(C, block == TCG_OF_M ? "M" : "N",
                       K->base[block] + (K->assembled && !K->place ? first : 0));
    C->rows = K->place ? K->place + first : NULL;
}

static tricg_code analyse(tcg_cholesky *C, const tcg_split *split, int block, tricg_error *error)
{
    const tcg_root *R = &split->root[block];
    const tcg_csr *W = tcg_block(split, block);
    bool needed = tcg_weight_kind(W) == TRICG_SPARSE && !R->L.value && !R->semidefinite;
    return needed ? tcg_cholesky_analyse(C, W, R->order, error) : TRICG_OK;
}

tricg_code tcg_admit_split(const tcg_split *split, double bytes, const char *what,
                           tricg_error *error)
{
    const tcg_matrix *K = split->K;
    double besides = split->borrows ? 0 : (double)tcg_matrix_bytes(K);
    return tcg_admit(split->options, bytes + besides + (double)tcg_split_bytes(split), what, error);
}

/* The most that is held at once: while M is factored, or N, or later in a solve. */
static tricg_code admit(const tcg_split *split, const tcg_cholesky *M, const tcg_cholesky *N,
                        tricg_error *error)
{
    double later = 2 * (double)tcg_csr_bytes(&split->A) + tcg_solve_allowance(split->K->order);
    double peak =
        M->kept_bytes + fmax(M->passing_bytes, N->kept_bytes + fmax(N->passing_bytes, later));
    const char *what = M->analysis.factor && N->analysis.factor ? "factoring M and N"
                       : M->analysis.factor                     ? "factoring M"
                       : N->analysis.factor                     ? "factoring N"
                                                                : "the system";
    return tcg_admit_split(split, peak, what, error);
}

static void declare_semidefinite(tcg_root *R)
{
    int n = R->n;
    tcg_root_free(R);
    *R = (tcg_root){.n = n, .semidefinite = true};
}

/* What was accepted once is restored whatever another machine's rounding makes of it. */
static tricg_code factor_sparse(const tcg_split *split, tcg_cholesky *C, tcg_root *R,
                                const tcg_csr *W, tricg_error *error)
{
    tricg_code code = tcg_has_zero_row(W) ? TRICG_NOT_DEFINITE
                                          : tcg_cholesky_factor(C, R, split->K->parts, error);
    double least = code ? 0 : tcg_least_eigenvalue(R, W, split->K->kernels);
    if (least < 0) {
        return tcg_no_memory(error, C->analysis.name);
    }
    if (code == TRICG_NOT_DEFINITE && !split->restored) {
        code = tcg_cholesky_check_semidefinite(C, NEARLY_SINGULAR, error);
    }
    R->least = least;
    R->singular = least <= NEARLY_SINGULAR;
    if (code == TRICG_OK && least <= SEMIDEFINITE && !split->restored) {
        declare_semidefinite(R);
    }
    return code;
}

static tricg_code make_root(tcg_split *split, tcg_cholesky *C, int block, tricg_error *error)
{
    tcg_root *R = &split->root[block];
    const tcg_csr *W = tcg_block(split, block);
    if (C->analysis.factor) {
        return factor_sparse(split, C, R, W, error);
    }
    if (tcg_has_zero_row(W)) {
        declare_semidefinite(R);
    } else if (tcg_weight_kind(W) == TRICG_DIAGONAL && !R->semidefinite &&
               !tcg_root_of_diagonal(R, W)) {
        return tcg_no_memory(error, C->analysis.name);
    }
    return TRICG_OK;
}

/* The methods iterate on a semidefinite block, on the one that W is for, or on the smaller. */
static bool should_turn(const tcg_split *split)
{
    const int *rows = split->K->census.free_rows;
    if (split->root[TCG_OF_M].semidefinite || split->root[TCG_OF_N].semidefinite) {
        return !split->root[TCG_OF_N].semidefinite;
    }
    return split->asked == TRICG_WEIGHT_GIVEN ? split->given_for_M
                                              : rows[TCG_OF_M] < rows[TCG_OF_N];
}

/* The short side's block need not be inverted, and is not if it is nearly singular. */
static void choose_side(tcg_split *split)
{
    split->turned = split->restored ? split->turned : should_turn(split);
    tcg_root *R_short = &split->root[tcg_short_block(split)];
    split->short_total = R_short->n;
    if (R_short->singular && !tcg_long_root(split)->singular && !split->restored &&
        split->asked != TRICG_WEIGHT_N) {
        declare_semidefinite(R_short);
    }
}

/* To iterate on a semidefinite block that is the larger, the other must be inverted. If that is all
 * but zero, as is a linear program's regularisation, nothing of the first would be left. */
static void discard_negligible_block(tcg_split *split)
{
    int block = tcg_long_block(split);
    const tcg_gauge *G = split->K->gauge;
    if (!split->restored && block != G->base && split->root[G->base].semidefinite &&
        G->coupled[block] && G->most_share[block] < NEGLIGIBLE) {
        declare_semidefinite(&split->root[block]);
    }
}

tricg_code tcg_make_stand_ins(tcg_split *split, tricg_error *error)
{
    const tcg_matrix *K = split->K;
    for (int block = TCG_OF_M; block <= TCG_OF_N; block++) {
        tcg_root *R = &split->root[block];
        if (R->semidefinite && !(R->scale = tcg_alloc(R->n, sizeof *R->scale))) {
            return tcg_no_memory(error, "the scales of K");
        }
        for (int k = 0; R->semidefinite && k < R->n; k++) {
            R->scale[k] = 1 / K->gauge->root[tcg_place(K, tcg_block_start(K, block) + k)];
        }
    }
    return TRICG_OK;
}

tricg_code tcg_begin_set_up(tcg_split *split, const tricg_system_options *options,
                            tricg_error *error)
{
    const tcg_matrix *K = split->K;
    split->options = options;
    double bytes =
        (double)tcg_csr_bytes(&K->entries) + (split->borrows ? 0 : tcg_solve_allowance(K->order));
    tricg_code code = tcg_admit_split(split, bytes, "the blocks of K", error);
    bool ok = code == TRICG_OK && tcg_cut_block(&split->A, K, TCG_OF_M, TCG_OF_N, false);
    for (int block = TCG_OF_M; ok && block <= TCG_OF_N; block++) {
        ok = K->census.kind[block] == TRICG_IDENTITY ||
             tcg_cut_block(block == TCG_OF_M ? &split->M : &split->N, K, block, block, false);
    }
    return ok || code ? code : tcg_no_memory(error, "the blocks of K");
}

void tcg_end_set_up(tcg_split *split)
{
    tcg_csr_free(&split->A);
    tcg_csr_free(&split->M);
    tcg_csr_free(&split->N);
    split->options = NULL;
}

tricg_code tcg_set_up(tcg_split *split, const tricg_system_options *options, tricg_error *error)
{
    const tricg_error *obstacle = &split->K->census.obstacle;
    if (obstacle->code) {
        return tcg_fail(error, obstacle->code, "%s", obstacle->message);
    }
    split->root[TCG_OF_M].n = tcg_block_order(split->K, TCG_OF_M);
    split->root[TCG_OF_N].n = tcg_block_order(split->K, TCG_OF_N);
    tcg_cholesky M;
    tcg_cholesky N;
    start(&M, split, TCG_OF_M);
    start(&N, split, TCG_OF_N);
    tricg_code code = tcg_begin_set_up(split, options, error);
    code = code ? code : analyse(&M, split, TCG_OF_M, error);
    code = code ? code : analyse(&N, split, TCG_OF_N, error);
    code = code ? code : admit(split, &M, &N, error);
    code = code ? code : make_root(split, &M, TCG_OF_M, error);
    tcg_cholesky_finish(&M);
    code = code ? code : make_root(split, &N, TCG_OF_N, error);
    tcg_cholesky_finish(&N);
    if (code == TRICG_OK) {
        choose_side(split);
        discard_negligible_block(split);
    }
    code = code ? code : tcg_make_stand_ins(split, error);
    code = code ? code : tcg_set_up_weight(split, error);
    tcg_end_set_up(split);
    if (code != TRICG_OK) {
        tcg_split_unfactor(split);
    }
    return code;
}
