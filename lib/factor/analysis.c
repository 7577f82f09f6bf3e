#include "factor/analysis.h"

#include "base/error.h"

#include <pthread.h>

/* METIS draws on the C library's rand(), so analyses that overlap give worse orderings, and not
 * the same ones twice. This lock guards that state, and is the library's only global. */
static pthread_mutex_t dissection_lock = PTHREAD_MUTEX_INITIALIZER;

static void append(cholmod_sparse *S, SuiteSparse_long slot, int index, double value)
{
    ((SuiteSparse_long *)S->i)[slot] = index;
    ((double *)S->x)[slot] = value;
}

/* The rows of the lower triangle, which CHOLMOD reads as the columns of an upper one. Each ends
 * with its diagonal. An empty row gets a one, which changes nothing about the others. */
static void fill(cholmod_sparse *S, const tcg_csr *W, const int32_t *rows, const int32_t *place)
{
    SuiteSparse_long *start = S->p;
    SuiteSparse_long count = 0;
    for (int k = 0; k < (int)S->ncol; k++) {
        int i = rows ? rows[k] : k;
        double diagonal = W->start[i] == W->start[i + 1];
        for (int64_t e = W->start[i]; e < W->start[i + 1]; e++) {
            int j = rows ? place[W->col[e]] : W->col[e];
            diagonal = j == k ? W->value[e] : diagonal;
            if (j < k) {
                append(S, count++, j, W->value[e]);
            }
        }
        append(S, count++, k, diagonal);
        start[k + 1] = count;
    }
}

static cholmod_sparse *triangle(const tcg_csr *W, const int32_t *rows, int count,
                                cholmod_common *common)
{
    int32_t *place = rows ? cholmod_l_malloc(W->rows, sizeof *place, common) : NULL;
    if (rows && !place) {
        return NULL;
    }
    for (int k = 0; rows && k < W->rows; k++) {
        place[rows[k]] = k;
    }
    size_t entries = count;
    for (int k = 0; k < count; k++) {
        int i = rows ? rows[k] : k;
        for (int64_t e = W->start[i]; e < W->start[i + 1]; e++) {
            entries += (rows ? place[W->col[e]] : W->col[e]) < k;
        }
    }
    cholmod_sparse *S =
        cholmod_l_allocate_sparse(count, count, entries, false, true, 1, CHOLMOD_REAL, common);
    if (S) {
        fill(S, W, rows, place);
    }
    cholmod_l_free(W->rows, sizeof *place, place, common);
    return S;
}

tricg_code tcg_cholmod_failure(const tcg_analysis *A, tricg_error *error)
{
    int status = A->common.status;
    if (status == CHOLMOD_OUT_OF_MEMORY || status == CHOLMOD_TOO_LARGE) {
        return tcg_fail(error, TRICG_NO_MEMORY, "out of memory for the factor of %s", A->name);
    }
    return tcg_fail(error, TRICG_INTERNAL, "CHOLMOD failed on %s with status %d", A->name, status);
}

void tcg_analysis_start(tcg_analysis *A, const char *name)
{
    *A = (tcg_analysis){.name = name};
    cholmod_l_start(&A->common);
}

static void clear(tcg_analysis *A)
{
    cholmod_l_free_sparse(&A->triangle, &A->common);
    cholmod_l_free_factor(&A->factor, &A->common);
}

void tcg_analysis_finish(tcg_analysis *A)
{
    clear(A);
    cholmod_l_finish(&A->common);
}

static void configure(cholmod_common *common)
{
    cholmod_l_defaults(common);
    common->print = 0;
    common->supernodal = CHOLMOD_SUPERNODAL; /* L L', so an indefinite W is noticed */
    common->quick_return_if_not_posdef = true;
}

tricg_code tcg_analyse(tcg_analysis *A, const tcg_csr *W, const int32_t *rows, int count,
                       bool in_order, tricg_error *error)
{
    clear(A);
    configure(&A->common);
    A->triangle = triangle(W, rows, count, &A->common);
    if (A->triangle && in_order) {
        A->common.nmethods = 1;
        A->common.method[0].ordering = CHOLMOD_NATURAL;
        A->common.postorder = false;
        A->factor = cholmod_l_analyze(A->triangle, &A->common);
    } else if (A->triangle) {
        pthread_mutex_lock(&dissection_lock);
        A->factor = cholmod_l_analyze(A->triangle, &A->common);
        pthread_mutex_unlock(&dissection_lock);
    }
    return A->factor ? TRICG_OK : tcg_cholmod_failure(A, error);
}

tricg_code tcg_take_graph(tcg_analysis *A, const tcg_csr *G, tricg_error *error)
{
    clear(A);
    configure(&A->common);
    int64_t entries = tcg_csr_entries(G);
    A->triangle = cholmod_l_allocate_sparse(G->rows, G->rows, entries, false, true, 1,
                                            CHOLMOD_PATTERN, &A->common);
    SuiteSparse_long count = 0;
    for (int k = 0; A->triangle && k < G->rows; k++) {
        for (int64_t e = G->start[k]; e < G->start[k + 1]; e++) {
            ((SuiteSparse_long *)A->triangle->i)[count] = G->col[e];
            count += G->col[e] < k;
        }
        ((SuiteSparse_long *)A->triangle->p)[k + 1] = count;
    }
    return A->triangle ? TRICG_OK : tcg_cholmod_failure(A, error);
}

tricg_code tcg_order_pattern(tcg_analysis *A, bool by_dissection, int32_t *order,
                             tricg_error *error)
{
    size_t n = A->triangle->nrow;
    SuiteSparse_long *wide = cholmod_l_malloc(n, sizeof *wide, &A->common);
    bool ok = wide != NULL;
    if (ok && by_dissection) {
        pthread_mutex_lock(&dissection_lock);
        ok = cholmod_l_metis(A->triangle, NULL, 0, true, wide, &A->common);
        pthread_mutex_unlock(&dissection_lock);
    } else if (ok) {
        ok = cholmod_l_amd(A->triangle, NULL, 0, wide, &A->common);
    }
    ok = ok && A->common.status >= CHOLMOD_OK;
    for (size_t k = 0; ok && k < n; k++) {
        order[k] = (int32_t)wide[k];
    }
    cholmod_l_free(n, sizeof *wide, wide, &A->common);
    return ok ? TRICG_OK : tcg_cholmod_failure(A, error);
}

tricg_code tcg_analyse_pattern(tcg_analysis *A, const int32_t *order, double size,
                               tricg_error *error)
{
    size_t n = order ? A->triangle->nrow : 0;
    cholmod_l_free_factor(&A->factor, &A->common);
    SuiteSparse_long *wide = cholmod_l_malloc(n, sizeof *wide, &A->common);
    for (size_t k = 0; wide && k < n; k++) {
        wide[k] = order[k];
    }
    for (int k = 0; k < 3; k++) {
        A->common.nrelax[k] = (size_t)((double)A->common.nrelax[k] / size);
    }
    A->common.nmethods = 1;
    A->common.method[0].ordering = order ? CHOLMOD_GIVEN : CHOLMOD_NATURAL;
    A->factor =
        wide ? cholmod_l_analyze_p(A->triangle, order ? wide : NULL, NULL, 0, &A->common) : NULL;
    cholmod_l_free(n, sizeof *wide, wide, &A->common);
    return A->factor ? TRICG_OK : tcg_cholmod_failure(A, error);
}

void tcg_analysis_order(const tcg_analysis *A, int32_t *order)
{
    for (size_t i = 0; i < A->factor->n; i++) {
        order[i] = (int32_t)((const SuiteSparse_long *)A->factor->Perm)[i];
    }
}
