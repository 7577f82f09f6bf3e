/* Checking and copying the blocks. */
#include "base/error.h"
#include "base/memory.h"
#include "input/input.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

tricg_code tcg_read_matrix(tricg_matrix *view, const tricg_matrix *given, const char *name,
                           tricg_error *error)
{
    tricg_code code = tcg_read_sized(view, sizeof *view, given, name, error);
    return code == TRICG_OK && given ? tcg_matrix_check(view, name, error) : code;
}

static bool fits(const tricg_matrix *W, int64_t order)
{
    return W->size == 0 || (W->rows == order && W->cols == order);
}

static tricg_code check_fit(const tricg_matrix *M, const tricg_matrix *N, int64_t m, int64_t n,
                            tricg_error *error)
{
    if (fits(M, m) && fits(N, n)) {
        return TRICG_OK;
    }
    const char *advice = !fits(M, n) || !fits(N, m)
                             ? ""
                             : "; M and N may be swapped, or else A transposed (--transpose)";
    const tricg_matrix *W = fits(M, m) ? N : M;
    const char *name = W == M ? "M" : "N";
    int64_t order = W == M ? m : n;
    return tcg_fail(error, TRICG_BAD_SIZE,
                    "%s is %" PRId64 " x %" PRId64 ", but A is %" PRId64 " x %" PRId64
                    ", so %s must be %" PRId64 " x %" PRId64 "%s",
                    name, W->rows, W->cols, m, n, name, order, order, advice);
}

tricg_code tcg_import_symmetric(tricg_system *system, tcg_csr *X, const tricg_matrix *view,
                                const char *name, tricg_error *error)
{
    tricg_code code = tcg_csr_import(X, view, name, error);
    if (code == TRICG_OK && system->options.one_triangle && tcg_csr_is_one_triangle(X)) {
        system->mirrored = true;
        return tcg_csr_mirror(X, name, view->base, error);
    }
    return code;
}

/* Sets `fresh` unless the block is the previous version's. */
static tricg_code import_block(tricg_system *system, int block, const tricg_matrix *view,
                               bool *fresh, tricg_error *error)
{
    bool is_M = block == TCG_OF_M;
    bool zero = !is_M && system->options.zero_n;
    tcg_csr *W = is_M ? &system->M : &system->N;
    *fresh = view->size || zero || !system->options.previous;
    if (!*fresh) {
        return tcg_keep_block(system, block, error);
    }
    *(is_M ? &system->m_base : &system->n_base) = view->base;
    if (view->size) {
        return tcg_import_symmetric(system, W, view, is_M ? "M" : "N", error);
    }
    return !zero || tcg_csr_alloc(W, system->A.cols, system->A.cols, 0) ? TRICG_OK
                                                                        : tcg_no_memory(error, "N");
}

static double entries_of(const tricg_system *system, const tricg_matrix *view, const tcg_csr *kept)
{
    return view->size || !kept ? (double)view->entries *
                                     (view->one_triangle || system->options.one_triangle ? 2 : 1)
                               : (double)tcg_csr_entries(kept);
}

static tricg_code import_blocks(tricg_system *system, const tricg_matrix *given_A,
                                const tricg_matrix *given_M, const tricg_matrix *given_N,
                                tricg_error *error)
{
    const tricg_system *previous = system->options.previous;
    tricg_matrix A;
    tricg_matrix M;
    tricg_matrix N;
    tricg_code code = tcg_read_matrix(&A, given_A, "A", error);
    code = code ? code : tcg_read_matrix(&M, given_M, "M", error);
    code = code ? code : tcg_read_matrix(&N, given_N, "N", error);
    if (code != TRICG_OK || (!given_A && !previous)) {
        return code ? code : tcg_fail(error, TRICG_INVALID, "A is missing");
    }
    int64_t m = given_A ? A.rows : previous->A.rows;
    int64_t n = given_A ? A.cols : previous->A.cols;
    double entries = entries_of(system, &A, previous ? &previous->A : NULL) +
                     entries_of(system, &M, previous ? &previous->M : NULL) +
                     entries_of(system, &N, previous ? &previous->N : NULL);
    code = tcg_check_successor(system, m, n, error);
    code = code || !(given_A || given_M || given_N) ? code : tcg_check_separable(previous, error);
    code = code ? code : check_fit(&M, &N, m, n, error);
    code = code ? code : tcg_admit_matrices(&system->options, entries, (double)(m + n), error);
    if (code == TRICG_OK) {
        code = given_A ? tcg_csr_import(&system->A, &A, "A", error)
                       : tcg_keep_block(system, TCG_OF_A, error);
    }
    bool fresh[2];
    code = code ? code : import_block(system, TCG_OF_M, &M, &fresh[TCG_OF_M], error);
    code = code ? code : import_block(system, TCG_OF_N, &N, &fresh[TCG_OF_N], error);
    if (code == TRICG_OK && !(previous ? tcg_copy_array(&system->row, previous->row, m + n, 1)
                                       : (system->row = tcg_alloc_zero(m + n, 1)) != NULL)) {
        code = tcg_no_memory(error, "the signs of the rows");
    }
    code = code ? code : tcg_settle_blocks(system, fresh, error);
    return code || !previous ? code : tcg_keep_layout(system, error);
}

tricg_code tricg_system_create(tricg_system **system, const tricg_matrix *A, const tricg_matrix *M,
                               const tricg_matrix *N, const tricg_system_options *options,
                               tricg_error *error)
{
    tricg_code code = tcg_system_begin(system, options, error);
    code = code ? code : import_blocks(*system, A, M, N, error);
    code = code ? code : tcg_import_weight(*system, error);
    return tcg_system_end(system, code ? code : tcg_inherit(*system, error));
}

bool tricg_system_equal(const tricg_system *first, const tricg_system *second)
{
    size_t bytes = ((size_t)first->A.rows + first->A.cols) * sizeof *first->place;
    bool same_rest = true;
    for (int block = 0; block < 3; block++) {
        same_rest = same_rest && tcg_csr_equal(&first->rest[block], &second->rest[block]);
    }
    return tcg_has_matrices(first) && tcg_has_matrices(second) && same_rest &&
           tcg_csr_equal(&first->A, &second->A) && tcg_csr_equal(&first->M, &second->M) &&
           tcg_csr_equal(&first->N, &second->N) && first->negated == second->negated &&
           memcmp(first->row, second->row, tcg_order(first)) == 0 &&
           first->options.shift_m == second->options.shift_m &&
           first->options.shift_n == second->options.shift_n &&
           (first->place && second->place ? memcmp(first->place, second->place, bytes) == 0
                                          : first->place == second->place);
}
