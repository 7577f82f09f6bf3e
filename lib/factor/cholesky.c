#include "factor/cholesky.h"

#include "base/error.h"
#include "base/memory.h"

#include <pthread.h>
#include <stdlib.h>

/* METIS draws on the C library's rand(), so analyses that overlap give worse orderings, and not
 * the same ones twice. This lock guards that state, and is the library's only global. */
static pthread_mutex_t analysis_lock = PTHREAD_MUTEX_INITIALIZER;

/* The rows of W's lower triangle, which CHOLMOD reads as the columns of an upper one. An empty
 * row gets a one, which changes nothing about the others. */
static cholmod_sparse *triangle(const tcg_csr *W, cholmod_common *common)
{
    size_t entries = 0;
    for (int i = 0; i < W->rows; i++) {
        entries += W->start[i] == W->start[i + 1];
        for (int64_t e = W->start[i]; e < W->start[i + 1]; e++) {
            entries += W->col[e] <= i;
        }
    }
    cholmod_sparse *S =
        cholmod_l_allocate_sparse(W->rows, W->rows, entries, true, true, 1, CHOLMOD_REAL, common);
    if (!S) {
        return NULL;
    }
    SuiteSparse_long *start = S->p;
    SuiteSparse_long *index = S->i;
    double *value = S->x;
    SuiteSparse_long count = 0;
    for (int i = 0; i < W->rows; i++) {
        for (int64_t e = W->start[i]; e < W->start[i + 1] && W->col[e] <= i; e++) {
            index[count] = W->col[e];
            value[count++] = W->value[e];
        }
        if (W->start[i] == W->start[i + 1]) {
            index[count] = i;
            value[count++] = 1;
        }
        start[i + 1] = count;
    }
    return S;
}

tricg_code tcg_cholmod_failure(const tcg_cholesky *C, tricg_error *error)
{
    int status = C->common.status;
    if (status == CHOLMOD_OUT_OF_MEMORY || status == CHOLMOD_TOO_LARGE) {
        return tcg_fail(error, TRICG_NO_MEMORY, "out of memory for the factor of %s", C->name);
    }
    return tcg_fail(error, TRICG_INTERNAL, "CHOLMOD failed on %s with status %d", C->name, status);
}

void tcg_cholesky_start(tcg_cholesky *C, const char *name, int base)
{
    *C = (tcg_cholesky){.name = name, .base = base};
    cholmod_l_start(&C->common);
    C->common.print = 0;
    C->common.supernodal = CHOLMOD_SUPERNODAL; /* L L', so an indefinite W is noticed */
    C->common.quick_return_if_not_posdef = true;
}

void tcg_cholesky_finish(tcg_cholesky *C)
{
    cholmod_l_free_sparse(&C->triangle, &C->common);
    cholmod_l_free_factor(&C->factor, &C->common);
    cholmod_l_finish(&C->common);
}

static cholmod_factor *analyse_in_order(tcg_cholesky *C, const int32_t *order)
{
    size_t n = C->triangle->nrow;
    SuiteSparse_long *wide = cholmod_l_malloc(n, sizeof *wide, &C->common);
    for (size_t i = 0; wide && i < n; i++) {
        wide[i] = order[i];
    }
    C->common.nmethods = 1;
    C->common.method[0].ordering = CHOLMOD_GIVEN;
    C->common.postorder = false; /* it has been, and must not change */
    cholmod_factor *factor =
        wide ? cholmod_l_analyze_p(C->triangle, wide, NULL, 0, &C->common) : NULL;
    cholmod_l_free(n, sizeof *wide, wide, &C->common);
    return factor;
}

tricg_code tcg_cholesky_analyse(tcg_cholesky *C, const tcg_csr *W, const int32_t *order,
                                tricg_error *error)
{
    C->triangle = triangle(W, &C->common);
    if (C->triangle && order) {
        C->factor = analyse_in_order(C, order);
    } else if (C->triangle) {
        pthread_mutex_lock(&analysis_lock);
        C->factor = cholmod_l_analyze(C->triangle, &C->common);
        pthread_mutex_unlock(&analysis_lock);
    }
    if (!C->triangle || !C->factor) {
        return tcg_cholmod_failure(C, error);
    }

    /* CHOLMOD's factor and our copy of it exist together, as do the triangle and its permutation.
     */
    const cholmod_factor *L = C->factor;
    C->kept_bytes = 8 * (double)L->xsize + 4 * (double)L->ssize + 20 * (double)L->n;
    C->passing_bytes = 8 * (double)(L->xsize + L->ssize + L->maxcsize) +
                       32 * (double)C->triangle->nzmax + 120 * (double)L->n;
    return TRICG_OK;
}

bool tcg_cholesky_order(const tcg_cholesky *C, tcg_root *R)
{
    R->order = R->order ? R->order : tcg_alloc(R->n, sizeof *R->order);
    for (int i = 0; R->order && i < R->n; i++) {
        R->order[i] = (int32_t)((const SuiteSparse_long *)C->factor->Perm)[i];
    }
    return R->order != NULL;
}

static tricg_code factorize(tcg_cholesky *C, tricg_error *error)
{
    const cholmod_factor *L = C->factor;
    cholmod_l_factorize(C->triangle, C->factor, &C->common);
    if (C->common.status < CHOLMOD_OK) {
        return tcg_cholmod_failure(C, error);
    }
    if (L->minor < L->n) {
        long row = (long)((const SuiteSparse_long *)L->Perm)[L->minor];
        return tcg_fail(
            error, TRICG_NOT_DEFINITE,
            "%s is not positive definite%s: its Cholesky factorisation fails at row %ld", C->name,
            C->inflated ? ", nor semidefinite" : "", (C->rows ? C->rows[row] : row) + C->base);
    }
    return TRICG_OK;
}

tricg_code tcg_cholesky_factor(tcg_cholesky *C, tcg_root *R, int parts, tricg_error *error)
{
    tricg_code code = factorize(C, error);
    if (code != TRICG_OK) {
        return code;
    }
    cholmod_l_free_sparse(&C->triangle, &C->common);
    return tcg_cholesky_order(C, R) && tcg_panels_pack(&R->L, C->factor, parts)
               ? TRICG_OK
               : tcg_fail(error, TRICG_NO_MEMORY, "out of memory for the factor of %s", C->name);
}

tricg_code tcg_cholesky_check_semidefinite(tcg_cholesky *C, double slack, tricg_error *error)
{
    const SuiteSparse_long *start = C->triangle->p;
    for (size_t i = 0; i < C->triangle->ncol; i++) {
        ((double *)C->triangle->x)[start[i + 1] - 1] *= 1 + slack;
    }
    C->inflated = true;
    return factorize(C, error);
}
