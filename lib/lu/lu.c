#include "lu/lu.h"

#include "base/error.h"
#include "base/memory.h"

#include <stdlib.h>
#include <umfpack.h>

static const double SHIFT = 1e-14;

/* The least pivot, beside the largest entry of its column. */
static const double PIVOT_SHARE = 0.1;

/* A guess, as pivoting adds fill that no analysis can foresee: both triangles with their indices,
 * with room to grow, and the largest front twice. */
static double peak_bytes(const tcg_rung *rung, const tcg_ordering *ordering)
{
    (void)rung;
    const tcg_supernodes *S = &ordering->supernodes;
    double tallest = 0;
    for (int s = 0; s < S->count; s++) {
        tallest = tcg_height(S, s) > tallest ? tcg_height(S, s) : tallest;
    }
    return 32 * ordering->fill.entries + 16 * tallest * tallest +
           120 * tcg_triangle_entries(ordering->K) + 400.0 * S->n;
}

static void configure(double *control)
{
    umfpack_dl_defaults(control);
    control[UMFPACK_STRATEGY] = UMFPACK_STRATEGY_SYMMETRIC;
    control[UMFPACK_PIVOT_TOLERANCE] = 0.5;
    control[UMFPACK_SYM_PIVOT_TOLERANCE] = PIVOT_SHARE;
    control[UMFPACK_IRSTEP] = 0;
}

/* `columns` holds the transpose of X. */
static SuiteSparse_long factor_columns(tcg_factor *F, const tcg_csr *columns, double *info)
{
    int n = columns->rows;
    int64_t entries = tcg_csr_entries(columns);
    SuiteSparse_long *start = tcg_alloc(2 * (size_t)n + 1 + entries, sizeof *start);
    if (!start) {
        return UMFPACK_ERROR_out_of_memory;
    }
    SuiteSparse_long *order = start + n + 1;
    SuiteSparse_long *row = order + n;
    start[n] = entries;
    for (int k = 0; k < n; k++) {
        start[k] = columns->start[k];
        order[k] = F->ordering->order[k];
    }
    for (int64_t e = 0; e < entries; e++) {
        row[e] = columns->col[e];
    }
    double control[UMFPACK_CONTROL];
    void *symbolic = NULL;
    configure(control);
    SuiteSparse_long status =
        umfpack_dl_qsymbolic(n, n, start, row, columns->value, order, &symbolic, control, info);
    if (status == UMFPACK_OK) {
        status = umfpack_dl_numeric(start, row, columns->value, symbolic, &F->own, control, info);
    }
    umfpack_dl_free_symbolic(&symbolic);
    free(start);
    return status;
}

/* Of X, with F->regularisation added to the diagonal in each block's sign. */
static bool copy_columns(tcg_csr *columns, const tcg_factor *F)
{
    const tcg_matrix *K = F->ordering->K;
    tcg_csr X;
    bool ok = tcg_copy_scaled(&X, K, F->rows, F->cols);
    for (int i = 0; ok && F->regularisation > 0 && i < X.rows; i++) {
        double shift = tcg_block_of(K, i) == TCG_OF_M ? F->regularisation : -F->regularisation;
        for (int64_t e = X.start[i]; e < X.start[i + 1]; e++) {
            X.value[e] += X.col[e] == i ? shift : 0;
        }
    }
    ok = ok && tcg_csr_transpose(columns, &X, NULL, NULL);
    tcg_csr_free(&X);
    return ok;
}

static tricg_code make(tcg_factor *F, const tricg_system_options *options, tricg_error *error)
{
    if (options->proceed && !options->proceed(options->context)) {
        return tcg_fail(error, TRICG_STOPPED, "the factorisation of K was stopped");
    }
    tcg_csr columns = {0};
    double info[UMFPACK_INFO];
    SuiteSparse_long status =
        copy_columns(&columns, F) ? factor_columns(F, &columns, info) : UMFPACK_ERROR_out_of_memory;
    tcg_csr_free(&columns);
    if (status != UMFPACK_OK) {
        return status == UMFPACK_ERROR_out_of_memory ? tcg_no_memory(error, "the factor of K")
               : status == UMFPACK_WARNING_singular_matrix
                   ? tcg_fail(error, TRICG_NOT_FINITE, "K has no factor, even with pivoting")
                   : tcg_fail(error, TRICG_INTERNAL, "UMFPACK failed on K with status %ld",
                              (long)status);
    }
    F->entries = (int64_t)(info[UMFPACK_LNZ] + info[UMFPACK_UNZ]);
    F->bytes = (size_t)(info[UMFPACK_NUMERIC_SIZE] * info[UMFPACK_SIZE_OF_UNIT]);
    F->scratch[0] = F->scratch[1] = 3 * (size_t)F->ordering->K->order;
    return TRICG_OK;
}

static tricg_code make_shifted(tcg_factor *F, const tricg_system_options *options,
                               tricg_error *error)
{
    F->regularisation = SHIFT;
    return make(F, options, error);
}

static void solve(const tcg_factor *F, const tcg_team *team, int count, double *const *vectors,
                  double *scratch)
{
    (void)team;
    ptrdiff_t n = F->ordering->K->order;
    double control[UMFPACK_CONTROL];
    configure(control);
    for (int l = 0; l < count; l++) {
        for (int i = 0; i < n; i++) {
            scratch[i] = F->rows[i] * vectors[l][i];
        }
        umfpack_dl_wsolve(UMFPACK_A, NULL, NULL, NULL, vectors[l], scratch, F->own, control, NULL,
                          (SuiteSparse_long *)(void *)(scratch + n), scratch + 2 * n);
        for (int i = 0; i < n; i++) {
            vectors[l][i] *= F->cols[i];
        }
    }
}

static void release(void *own)
{
    umfpack_dl_free_numeric(&own);
}

const tcg_rung TCG_LU = {
    TRICG_INVERSE_LU, .needs_balance = true, .peak_bytes = peak_bytes, make, solve, release};
const tcg_rung TCG_SHIFTED_LU = {TRICG_INVERSE_LU, .peak_bytes = peak_bytes, make_shifted, solve,
                                 release};
