/* Checking and copying the blocks. */
#include "base/error.h"
#include "base/memory.h"
#include "system/system.h"

#include <inttypes.h>
#include <stdlib.h>

/* Bytes, with room to spare, for the copies of an entry and for a solve's vectors. */
static const double BYTES_PER_ENTRY = 48;
static const double BYTES_PER_UNKNOWN = 200;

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

static tricg_code check_memory(const tricg_matrix *A, const tricg_matrix *M, const tricg_matrix *N,
                               size_t limit, tricg_error *error)
{
    double entries = (double)A->entries + (double)M->entries + (double)N->entries;
    double needed = BYTES_PER_ENTRY * entries + BYTES_PER_UNKNOWN * (double)(A->rows + A->cols);
    if (limit > 0 && needed > (double)limit) {
        return tcg_fail(error, TRICG_NO_MEMORY,
                        "a system with A of %" PRId64 " x %" PRId64
                        " needs about %.0f bytes, but only %zu are available",
                        A->rows, A->cols, needed, limit);
    }
    return TRICG_OK;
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
    code = code ? code : check_memory(&A, &M, &N, system->options.memory_limit, error);
    if (code != TRICG_OK) {
        return code;
    }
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
    tricg_system *made = tcg_alloc_zero(1, sizeof *made);
    if (!made) {
        return tcg_no_memory(error, "the system");
    }
    tricg_code code =
        tcg_read_sized(&made->options, sizeof made->options, options, "the options", error);
    code = code ? code : import_blocks(made, A, M, N, error);
    if (code != TRICG_OK) {
        tricg_system_free(made);
        return code;
    }
    *system = made;
    return TRICG_OK;
}

bool tricg_system_equal(const tricg_system *first, const tricg_system *second)
{
    return tcg_csr_equal(&first->A, &second->A) && tcg_csr_equal(&first->M, &second->M) &&
           tcg_csr_equal(&first->N, &second->N);
}
