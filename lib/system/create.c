/* Checking and copying the blocks. */
#include "base/error.h"
#include "system/system.h"

#include <inttypes.h>

static tricg_code read_view(tricg_matrix *view, const tricg_matrix *given, const char *name,
                            tricg_error *error)
{
    tricg_code code = tcg_read_sized(view, sizeof *view, given, name, error);
    return code == TRICG_OK && given ? tcg_matrix_check(view, name, error) : code;
}

static tricg_code check_fit(const tricg_matrix *W, const char *name, const tricg_matrix *A,
                            int64_t order, tricg_error *error)
{
    if (W->size == 0 || (W->rows == order && W->cols == order)) {
        return TRICG_OK;
    }
    return tcg_fail(error, TRICG_BAD_SIZE,
                    "%s is %" PRId64 " x %" PRId64 ", but A is %" PRId64 " x %" PRId64
                    ", so %s must be %" PRId64 " x %" PRId64,
                    name, W->rows, W->cols, A->rows, A->cols, name, order, order);
}

static tricg_code import_weight(tcg_csr *W, const tricg_matrix *view, const char *name,
                                tricg_error *error)
{
    if (view->size == 0) {
        return TRICG_OK;
    }
    tricg_code code = tcg_csr_import(W, view, name, error);
    if (code == TRICG_OK) {
        code = tcg_csr_check_weight(W, name, view->base, error);
    }
    if (code == TRICG_OK && tcg_weight_kind(W) == TRICG_IDENTITY) {
        tcg_csr_free(W);
    }
    return code;
}

static tricg_code import_blocks(tricg_system *system, const tricg_matrix *given_A,
                                const tricg_matrix *given_M, const tricg_matrix *given_N,
                                tricg_error *error)
{
    tricg_matrix A;
    tricg_matrix M;
    tricg_matrix N;
    tricg_code code = read_view(&A, given_A, "A", error);
    code = code ? code : read_view(&M, given_M, "M", error);
    code = code ? code : read_view(&N, given_N, "N", error);
    code = code ? code : check_fit(&M, "M", &A, A.rows, error);
    code = code ? code : check_fit(&N, "N", &A, A.cols, error);
    double entries = (double)A.entries + (double)M.entries + (double)N.entries;
    code = code ? code
                : tcg_admit_matrices(&system->options, entries, (double)(A.rows + A.cols), error);
    if (code != TRICG_OK) {
        return code;
    }
    system->turned = A.rows < A.cols;
    system->m_base = M.base;
    system->n_base = N.base;
    code = tcg_csr_import(&system->A, &A, "A", error);
    code = code ? code : import_weight(&system->M, &M, "M", error);
    return code ? code : import_weight(&system->N, &N, "N", error);
}

tricg_code tricg_system_create(tricg_system **system, const tricg_matrix *A, const tricg_matrix *M,
                               const tricg_matrix *N, const tricg_system_options *options,
                               tricg_error *error)
{
    *system = NULL;
    if (!A) {
        return tcg_fail(error, TRICG_INVALID, "A is missing");
    }
    tricg_code code = tcg_system_begin(system, options, error);
    return tcg_system_end(system, code ? code : import_blocks(*system, A, M, N, error));
}

bool tricg_system_equal(const tricg_system *first, const tricg_system *second)
{
    return tcg_csr_equal(&first->A, &second->A) && tcg_csr_equal(&first->M, &second->M) &&
           tcg_csr_equal(&first->N, &second->N);
}
