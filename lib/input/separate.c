/* K from separate blocks. Those that are not given are the previous version's, or the identity. */
#include "base/budget.h"
#include "base/error.h"
#include "base/memory.h"
#include "input/census.h"
#include "input/input.h"
#include "matrix/blocks.h"

#include <inttypes.h>

static const char *const NAMES[] = {"M", "N", "A"};

typedef struct joining {
    const tcg_input *input;
    tricg_matrix view[3]; /* of M, N and A; with no size if it is not given */
    bool fresh[2];        /* M or N is not the previous version's */
    tcg_csr blocks[2][2];
} joining;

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

static double entries_of(const joining *J)
{
    const tcg_matrix *previous = J->input->previous;
    double entries = 0;
    for (int block = TCG_OF_M; block <= TCG_OF_A; block++) {
        const tricg_matrix *view = &J->view[block];
        bool twice = block == TCG_OF_A || view->one_triangle || J->input->options->one_triangle;
        entries += view->size || !previous
                       ? (double)view->entries * (twice ? 2 : 1)
                       : (double)previous->census.entries[block] * (block == TCG_OF_A ? 2 : 1);
    }
    return entries;
}

static tricg_code check_sizes(const joining *J, tricg_error *error)
{
    tcg_matrix *K = J->input->K;
    const tcg_matrix *previous = J->input->previous;
    const tricg_matrix *A = &J->view[TCG_OF_A];
    if (!A->size && !previous) {
        return tcg_fail(error, TRICG_INVALID, "A is missing");
    }
    int64_t m = A->size ? A->rows : previous->m;
    int64_t n = A->size ? A->cols : previous->order - previous->m;
    K->m = (int)m;
    K->order = (int)(m + n);
    tricg_code code = tcg_check_successor(J->input, m, n, error);
    code = code ? code : check_fit(&J->view[TCG_OF_M], &J->view[TCG_OF_N], m, n, error);
    return code ? code : tcg_admit_matrices(J->input->options, entries_of(J), K->order, error);
}

static tricg_code take_coupling(joining *J, tricg_error *error)
{
    const tcg_matrix *previous = J->input->previous;
    tcg_csr *A = &J->blocks[TCG_OF_M][TCG_OF_N];
    tcg_csr *At = &J->blocks[TCG_OF_N][TCG_OF_M];
    bool given = J->view[TCG_OF_A].size;
    tricg_code code = given ? tcg_csr_import(A, NULL, &J->view[TCG_OF_A], "A", error) : TRICG_OK;
    return code || (given ? tcg_csr_transpose(At, A, NULL, NULL)
                          : tcg_cut_block(A, previous, TCG_OF_M, TCG_OF_N, true) &&
                                tcg_cut_block(At, previous, TCG_OF_N, TCG_OF_M, true))
               ? code
               : tcg_no_memory(error, "A");
}

static tricg_code keep_block(joining *J, int block, tricg_error *error)
{
    tcg_matrix *K = J->input->K;
    const tcg_matrix *previous = J->input->previous;
    const char *name = NAMES[block];
    if (K->shift[block] != 0 && K->shift[block] != previous->shift[block]) {
        return tcg_fail(error, TRICG_INVALID, "to change the shift of %s, give %s too", name, name);
    }
    K->shift[block] = previous->shift[block];
    K->base[block] = previous->base[block];
    return tcg_cut_block(&J->blocks[block][block], previous, block, block, true)
               ? TRICG_OK
               : tcg_no_memory(error, name);
}

static tricg_code take_block(joining *J, int block, tricg_error *error)
{
    const tricg_matrix *view = &J->view[block];
    tcg_csr *W = &J->blocks[block][block];
    int order = tcg_block_order(J->input->K, block);
    bool zero = block == TCG_OF_N && J->input->options->zero_n;
    J->fresh[block] = view->size || zero || !J->input->previous;
    if (!J->fresh[block]) {
        return keep_block(J, block, error);
    }
    if (!view->size) {
        return (zero ? tcg_csr_alloc(W, order, order, 0) : tcg_csr_identity(W, order))
                   ? TRICG_OK
                   : tcg_no_memory(error, NAMES[block]);
    }
    tcg_matrix *K = J->input->K;
    bool in_place = !J->input->previous || !J->input->previous->place;
    uint32_t *likeness = in_place ? K->likeness + tcg_block_start(K, block) : NULL;
    K->base[block] = view->base;
    tricg_code code = tcg_import_symmetric(J->input, W, likeness, view, NAMES[block], error);
    return code || !tcg_csr_is_one_triangle(W)
               ? code
               : tcg_csr_check_symmetry(W, NAMES[block], view->base, error);
}

/* Rows keep the places and signs of the version before. False if memory ran out. */
static bool join(joining *J)
{
    tcg_matrix *K = J->input->K;
    const tcg_matrix *previous = J->input->previous;
    K->row = tcg_alloc(K->order, sizeof *K->row);
    for (int i = 0; K->row && i < K->order; i++) {
        K->row[i] = previous ? previous->row[i] : i < K->m ? 0 : TCG_ROW_OF_N;
        K->row[i] &= J->fresh[tcg_block_of(K, i)] ? TCG_ROW_NEGATED | TCG_ROW_OF_N : UINT8_MAX;
    }
    K->assembled = previous && previous->assembled;
    K->negated = previous && previous->negated;
    K->split = previous ? previous->split : 0;
    return K->row && tcg_number_unknowns(K) && tcg_join_blocks(K, J->blocks) &&
           tcg_add_shifts(K, J->fresh[TCG_OF_M] ? K->shift[TCG_OF_M] : 0,
                          J->fresh[TCG_OF_N] ? K->shift[TCG_OF_N] : 0);
}

/* A negative diagonal in a block of its own is a mistake, but for a Dirichlet row. */
static tricg_code check_signs(const joining *J, int block, tricg_error *error)
{
    const tcg_matrix *K = J->input->K;
    const char *name = NAMES[block];
    for (int k = 0; k < tcg_block_order(K, block); k++) {
        int i = tcg_place(K, tcg_block_start(K, block) + k);
        double diagonal = tcg_diagonal_sign(K, i) * tcg_csr_at(&K->entries, i, i);
        if (diagonal >= 0 || tcg_is_fixed(K, i)) {
            continue;
        }
        if (J->fresh[block]) {
            return tcg_fail(error, TRICG_NOT_DEFINITE,
                            "%s is not positive definite, nor semidefinite: %s(%d, %d) is %g%s",
                            name, name, k + K->base[block], k + K->base[block], diagonal,
                            block == TCG_OF_N && k == 0
                                ? "; the system is [M A; A' -N], so give N without the minus"
                                : "");
        }
        if (tcg_is_fixed(J->input->previous, i)) {
            return tcg_fail(
                error, TRICG_NOT_DEFINITE,
                "the new A couples what was a negative Dirichlet row of %s; give %s too", name,
                name);
        }
    }
    return TRICG_OK;
}

tricg_code tcg_import_blocks(const tcg_input *input, const tricg_matrix *A, const tricg_matrix *M,
                             const tricg_matrix *N, tricg_error *error)
{
    joining J = {.input = input};
    tricg_code code = tcg_read_matrix(&J.view[TCG_OF_A], A, "A", error);
    code = code ? code : tcg_read_matrix(&J.view[TCG_OF_M], M, "M", error);
    code = code ? code : tcg_read_matrix(&J.view[TCG_OF_N], N, "N", error);
    code = code ? code : check_sizes(&J, error);
    if (code == TRICG_OK &&
        !(input->K->likeness = tcg_alloc_zero(input->K->order, sizeof(uint32_t)))) {
        return tcg_no_memory(error, "K");
    }
    code = code ? code : take_coupling(&J, error);
    code = code ? code : take_block(&J, TCG_OF_M, error);
    code = code ? code : take_block(&J, TCG_OF_N, error);
    code = code || join(&J) ? code : tcg_no_memory(error, "K");
    for (int i = 0; i < 4; i++) {
        tcg_csr_free(&J.blocks[i / 2][i % 2]);
    }
    code = code ? code : tcg_describe_matrix(input->K, error);
    code = code ? code : check_signs(&J, TCG_OF_M, error);
    return code ? code : check_signs(&J, TCG_OF_N, error);
}
