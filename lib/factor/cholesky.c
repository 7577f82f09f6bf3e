/* P W P' = L L' by CHOLMOD, which is needed only until L has been repacked. */
#include "base/error.h"
#include "base/memory.h"
#include "factor/root.h"

#include <cholmod.h>
#include <pthread.h>
#include <stdlib.h>

/* METIS draws on the C library's rand(), so analyses that overlap give worse orderings, and not
 * the same ones twice. This lock guards that state, and is the library's only global. */
static pthread_mutex_t analysis_lock = PTHREAD_MUTEX_INITIALIZER;

/* The rows of W's lower triangle, which CHOLMOD reads as the columns of an upper one. */
static cholmod_sparse *triangle(const tcg_csr *W, cholmod_common *common)
{
    size_t entries = 0;
    for (int i = 0; i < W->rows; i++) {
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
        start[i + 1] = count;
    }
    return S;
}

static tricg_code cholmod_failure(const cholmod_common *common, const char *name,
                                  tricg_error *error)
{
    if (common->status == CHOLMOD_OUT_OF_MEMORY || common->status == CHOLMOD_TOO_LARGE) {
        return tcg_fail(error, TRICG_NO_MEMORY, "out of memory for the factor of %s", name);
    }
    return tcg_fail(error, TRICG_INTERNAL, "CHOLMOD failed on %s with status %d", name,
                    common->status);
}

static tricg_code factorize(cholmod_factor *factor, cholmod_sparse *S, cholmod_common *common,
                            const tcg_root_plan *plan, tricg_error *error)
{
    const char *name = plan->name;
    /* CHOLMOD's factor and our copy of it exist together for a moment. */
    double needed = 2.0 * sizeof(double) * (double)factor->xsize;
    if (needed > (double)plan->budget) {
        return tcg_fail(error, TRICG_NO_MEMORY,
                        "factoring %s needs %.0f bytes, but only %zu are available", name, needed,
                        plan->budget);
    }
    cholmod_l_factorize(S, factor, common);
    if (common->status < CHOLMOD_OK) {
        return cholmod_failure(common, name, error);
    }
    if (factor->minor < factor->n) {
        long row = (long)((const SuiteSparse_long *)factor->Perm)[factor->minor];
        return tcg_fail(error, TRICG_NOT_DEFINITE,
                        "%s is not positive definite: its Cholesky factorisation fails at row %ld",
                        name, row + plan->base);
    }
    return TRICG_OK;
}

static bool adopt(tcg_root *R, const cholmod_factor *factor, int parts)
{
    R->order = tcg_alloc(R->n, sizeof *R->order);
    for (int i = 0; R->order && i < R->n; i++) {
        R->order[i] = (int32_t)((const SuiteSparse_long *)factor->Perm)[i];
    }
    return R->order && tcg_panels_pack(&R->L, factor, parts);
}

tricg_code tcg_cholesky(tcg_root *R, const tcg_csr *W, const tcg_root_plan *plan,
                        tricg_error *error)
{
    const char *name = plan->name;
    cholmod_common common;
    cholmod_l_start(&common);
    common.print = 0;
    common.supernodal = CHOLMOD_SUPERNODAL; /* L L', so an indefinite W is noticed */
    common.quick_return_if_not_posdef = true;

    cholmod_factor *factor = NULL;
    cholmod_sparse *S = triangle(W, &common);
    if (S) {
        pthread_mutex_lock(&analysis_lock);
        factor = cholmod_l_analyze(S, &common);
        pthread_mutex_unlock(&analysis_lock);
    }
    tricg_code code =
        factor ? factorize(factor, S, &common, plan, error) : cholmod_failure(&common, name, error);
    cholmod_l_free_sparse(&S, &common);
    if (code == TRICG_OK && !adopt(R, factor, plan->parts)) {
        code = tcg_fail(error, TRICG_NO_MEMORY, "out of memory for the factor of %s", name);
    }
    cholmod_l_free_factor(&factor, &common);
    cholmod_l_finish(&common);
    if (code != TRICG_OK) {
        tcg_root_free(R);
    }
    return code;
}
