/* The weight that a caller asks for, or gives. */
#include "base/error.h"
#include "base/memory.h"
#include "input/input.h"

#include <inttypes.h>
#include <stdlib.h>

/* X = sign whole(rows, rows), for the rows of one block of K. False if memory ran out. */
static bool take_block(tcg_csr *X, const tcg_csr *whole, const tricg_system *system, int block)
{
    int first = tcg_block_start(system, block);
    int order = tcg_block_order(system, block);
    int32_t *position = tcg_alloc(whole->rows, sizeof *position);
    for (int i = 0; position && i < whole->rows; i++) {
        position[system->place ? system->place[i] : i] = i - first;
    }
    tcg_builder B = {.X = X};
    bool ok = position != NULL;
    for (int pass = 0; pass < 2 && ok; pass++) {
        ok = pass == 0 || tcg_builder_allocate(&B, order, order);
        for (int i = 0; ok && i < order; i++) {
            int source = system->place ? system->place[first + i] : first + i;
            double sign = tcg_csr_at(whole, source, source) < 0 ? -1 : 1;
            for (int64_t e = whole->start[source]; e < whole->start[source + 1]; e++) {
                int j = position[whole->col[e]];
                if (j >= 0 && j < order) {
                    tcg_builder_add(&B, i, j, sign * whole->value[e]);
                }
            }
        }
    }
    if (ok) {
        tcg_builder_finish(&B);
    }
    free(position);
    return ok;
}

/* Which block W is for is known only once M and N are factored, but for what shows at a glance. */
static int likely_block(const tricg_system *system, int64_t order)
{
    bool fits_M = order == system->A.rows || order == tcg_order(system);
    bool fits_N = order == system->A.cols || order == tcg_order(system);
    return fits_M && (!fits_N || tcg_has_zero_row(&system->M)) ? TCG_OF_M : TCG_OF_N;
}

static tricg_code import_given(tricg_system *system, const tricg_matrix *view, tricg_error *error)
{
    int m = system->A.rows;
    int n = system->A.cols;
    if (view->rows != view->cols || (view->rows != n && view->rows != m && view->rows != m + n)) {
        return tcg_fail(error, TRICG_BAD_SIZE,
                        "W is %" PRId64 " x %" PRId64
                        ", but must have the order of N, %d, or of K, %d",
                        view->rows, view->cols, n, m + n);
    }
    int block = likely_block(system, view->rows);
    tcg_csr *W = &system->given_W;
    double bytes = (double)tcg_system_bytes(system) + 96 * (double)view->entries;
    tricg_code code = tcg_admit(&system->options, bytes + tcg_solve_allowance(system), "W", error);
    code = code ? code : tcg_import_symmetric(system, W, view, "W", error);
    if (code == TRICG_OK && W->rows > tcg_block_order(system, block)) {
        tcg_csr whole = *W;
        *W = (tcg_csr){0};
        code = take_block(W, &whole, system, block) ? TRICG_OK : tcg_no_memory(error, "W");
        tcg_csr_free(&whole);
    }
    system->given_for_M = block == TCG_OF_M;
    system->options.weight = TRICG_WEIGHT_GIVEN;
    code = code ? code : tcg_csr_check_diagonal(W, "W", view->base, error);
    return code ? code : tcg_csr_check_symmetry(W, "W", view->base, error);
}

tricg_code tcg_import_weight(tricg_system *system, tricg_error *error)
{
    tricg_system_options *options = &system->options;
    const tricg_matrix *given = options->W;
    options->W = NULL;
    if (given) {
        tricg_matrix view;
        tricg_code code = tcg_read_matrix(&view, given, "W", error);
        return code ? code : import_given(system, &view, error);
    }
    if (options->weight != TRICG_WEIGHT_DEFAULT || !options->previous) {
        return TRICG_OK;
    }
    options->weight = options->previous->options.weight;
    system->given_for_M = options->previous->given_for_M;
    return tcg_csr_copy(&system->given_W, &options->previous->given_W) ? TRICG_OK
                                                                       : tcg_no_memory(error, "W");
}

bool tricg_system_equal_weights(const tricg_system *first, const tricg_system *second)
{
    return first->options.weight == second->options.weight &&
           first->given_for_M == second->given_for_M &&
           tcg_csr_equal(&first->given_W, &second->given_W);
}
