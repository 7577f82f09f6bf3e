/* The weight that a caller gives. */
#include "base/budget.h"
#include "base/error.h"
#include "base/memory.h"
#include "input/input.h"

#include <inttypes.h>
#include <stdlib.h>

/* X = sign whole(rows, rows), for the rows of one block of K. False if memory ran out. */
static bool take_block(tcg_csr *X, const tcg_csr *whole, const tcg_matrix *K, int block)
{
    int first = tcg_block_start(K, block);
    int order = tcg_block_order(K, block);
    int32_t *position = tcg_positions(K);
    for (tcg_builder B = {.X = X}; position && tcg_builder_pass(&B, order, order);) {
        for (int i = 0; i < order; i++) {
            int source = tcg_place(K, first + i);
            double sign = tcg_csr_at(whole, source, source) < 0 ? -1 : 1;
            for (int64_t e = whole->start[source]; e < whole->start[source + 1]; e++) {
                if (tcg_block_of(K, whole->col[e]) == block) {
                    tcg_builder_add(&B, i, position[whole->col[e]] - first, sign * whole->value[e]);
                }
            }
        }
    }
    free(position);
    return X->start != NULL;
}

/* Which block W is for is known only once M and N are factored, but for what shows at a glance. */
static int likely_block(const tcg_matrix *K, int64_t order)
{
    bool fits_M = order == K->m || order == K->order;
    bool fits_N = order == K->order - K->m || order == K->order;
    return fits_M && (!fits_N || K->census.zero_row[TCG_OF_M]) ? TCG_OF_M : TCG_OF_N;
}

tricg_code tcg_import_weight(tcg_csr *W, bool *for_M, const tcg_input *input, tricg_error *error)
{
    const tcg_matrix *K = input->K;
    int n = K->order - K->m;
    tricg_matrix view;
    tricg_code code = tcg_read_matrix(&view, input->options->W, "W", error);
    if (code == TRICG_OK && (view.rows != view.cols ||
                             (view.rows != n && view.rows != K->m && view.rows != K->order))) {
        return tcg_fail(error, TRICG_BAD_SIZE,
                        "W is %" PRId64 " x %" PRId64
                        ", but must have the order of N, %d, or of K, %d",
                        view.rows, view.cols, n, K->order);
    }
    int block = likely_block(K, view.rows);
    double bytes = (double)tcg_matrix_bytes(K) + 96 * (double)view.entries;
    code =
        code ? code : tcg_admit(input->options, bytes + tcg_solve_allowance(K->order), "W", error);
    code = code ? code : tcg_import_symmetric(input, W, NULL, &view, "W", error);
    if (code == TRICG_OK && W->rows > tcg_block_order(K, block)) {
        tcg_csr whole = *W;
        *W = (tcg_csr){0};
        code = take_block(W, &whole, K, block) ? TRICG_OK : tcg_no_memory(error, "W");
        tcg_csr_free(&whole);
    }
    *for_M = block == TCG_OF_M;
    code = code ? code : tcg_csr_check_diagonal(W, "W", view.base, error);
    return code ? code : tcg_csr_check_symmetry(W, "W", view.base, error);
}
