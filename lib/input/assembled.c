/* Splitting an assembled K into M, A and N. */
#include "base/error.h"
#include "base/memory.h"
#include "input/blocks.h"
#include "input/input.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static tricg_code check_diagonal(const tcg_splitting *S, const tricg_system_options *options,
                                 tricg_error *error)
{
    const tcg_layout *L = &S->L;
    for (int i = 0; i < L->K.rows; i++) {
        bool in_M = L->side[i] > 0;
        double shift = in_M ? options->shift_m : options->shift_n;
        double d = L->side[i] * L->sign_of_M * L->sign[i] * L->diagonal[i] + shift;
        int row = i + L->base;
        if (d < 0 && !tcg_layout_is_fixed(L, i)) {
            return tcg_fail(error, TRICG_NOT_DEFINITE,
                            "K is not quasi-definite when split after row %d: K(%d, %d) is %g, of "
                            "the wrong sign for %s",
                            S->m - 1 + L->base, row, row, L->diagonal[i], in_M ? "M" : "N");
        }
        for (int64_t e = L->K.start[i]; d == 0 && e < L->K.start[i + 1]; e++) {
            int j = L->K.col[e];
            if (L->side[j] == L->side[i] && !tcg_layout_is_fixed(L, j)) {
                return tcg_fail(
                    error, TRICG_NOT_DEFINITE,
                    "%s is not positive definite, nor semidefinite: K(%d, %d) is 0, but "
                    "K(%d, %d), in the same block, is not",
                    in_M ? "M" : "N", row, row, row, j + L->base);
            }
        }
    }
    return TRICG_OK;
}

static void number_unknowns(tcg_splitting *S)
{
    int count = 0;
    for (int side = 1; side >= -1; side -= 2) {
        S->m = count;
        for (int i = 0; i < S->L.K.rows; i++) {
            if (S->L.side[i] == side) {
                S->place[count] = i;
                S->position[i] = count++;
            }
        }
    }
}

static tricg_code find_layout(tcg_splitting *S, const tricg_system_options *options,
                              tricg_error *error)
{
    tcg_layout *L = &S->L;
    const tcg_csr *K = &L->K;
    for (int i = 0; i < K->rows; i++) {
        L->diagonal[i] = tcg_csr_at(K, i, i);
        L->largest[i] = 0;
        L->sign[i] = L->weak[i] = 0;
        for (int64_t e = K->start[i]; e < K->start[i + 1]; e++) {
            L->largest[i] = fmax(L->largest[i], fabs(K->value[e]));
        }
    }
    tcg_find_sides(L, options, tcg_find_signs(L));
    tcg_find_units(L, S->scratch);
    return tcg_check_layout_symmetry(L, error);
}

static tricg_code split_up(tcg_splitting *S, tricg_system *system, tricg_error *error)
{
    tcg_layout *L = &S->L;

    /* A triangle's first or last rows would pass for Dirichlet rows. */
    if (tcg_csr_is_one_triangle(&L->K)) {
        return tcg_fail(error, TRICG_NOT_SYMMETRIC,
                        "K is not symmetric: no K(i, j) has a K(j, i)" TCG_TRIANGLE_ADVICE);
    }
    memset(L->absolute, 0, L->K.rows * sizeof *L->absolute);
    tricg_code code = find_layout(S, &system->options, error);

    /* A gradient and a divergence are each other's transpose but in the boundary's rows. */
    if (code != TRICG_OK && tcg_find_absolute_penalties(L, S->scratch)) {
        tcg_negate_weak_block(L); /* back */
        tcg_unflip_penalties(L);
        code = find_layout(S, &system->options, error);
    }
    number_unknowns(S);
    code = code ? code : check_diagonal(S, &system->options, error);
    return code ? code : tcg_copy_blocks(S, system, error);
}

static void lay_out(tcg_splitting *S, tcg_arena *arena)
{
    tcg_layout *L = &S->L;
    size_t order = L->K.rows;
    L->diagonal = tcg_take_doubles(arena, order);
    L->largest = tcg_take_doubles(arena, order);
    L->crossing = tcg_take_doubles(arena, order);
    L->unit = tcg_take_doubles(arena, order);
    L->sign = tcg_take(arena, order, sizeof *L->sign);
    L->side = tcg_take(arena, order, sizeof *L->side);
    L->flipped = tcg_take(arena, order, sizeof *L->flipped);
    L->weak = tcg_take(arena, order, sizeof *L->weak);
    L->absolute = tcg_take(arena, order, sizeof *L->absolute);
    L->queue = tcg_take(arena, order + 1, sizeof *L->queue);
    S->scratch = tcg_take_doubles(arena, order);
    S->place = tcg_take(arena, order, sizeof *S->place);
    S->position = tcg_take(arena, order, sizeof *S->position);
}

static tricg_code check_shape(const tricg_matrix *K, int64_t split, tricg_error *error)
{
    if (K->rows != K->cols) {
        return tcg_fail(error, TRICG_BAD_SIZE, "K is %" PRId64 " x %" PRId64 ", but must be square",
                        K->rows, K->cols);
    }
    if (split < 0 || split > K->rows) {
        return tcg_fail(error, TRICG_BAD_SIZE,
                        "K has %" PRId64 " rows, so it cannot be split after %" PRId64, K->rows,
                        split);
    }
    return TRICG_OK;
}

static tricg_code import_assembled(tricg_system *system, const tricg_matrix *given, int64_t split,
                                   tricg_error *error)
{
    tricg_matrix K;
    const tricg_system *previous = system->options.previous;
    split = split == 0 && previous ? previous->split : split;
    tricg_code code = tcg_read_matrix(&K, given, "K", error);
    code = code ? code : check_shape(&K, split, error);
    double entries = (double)K.entries * (K.one_triangle || system->options.one_triangle ? 2 : 1);
    code = code ? code : tcg_admit_matrices(&system->options, entries, (double)K.rows, error);
    tcg_splitting S = {.L = {.base = K.base, .split = (int)split}};
    code = code ? code : tcg_import_symmetric(system, &S.L.K, &K, "K", error);
    tcg_arena arena = {0};
    lay_out(&S, &arena);
    code = code || tcg_arena_allocate(&arena) ? code : tcg_no_memory(error, "K");
    if (code == TRICG_OK) {
        lay_out(&S, &arena);
        code = split_up(&S, system, error);
    }
    tcg_csr_free(&S.L.K);
    free(arena.base);
    return code ? code : tcg_settle_blocks(system, (bool[]){true, true}, error);
}

tricg_code tricg_system_create_assembled(tricg_system **system, const tricg_matrix *K,
                                         int64_t split, const tricg_system_options *options,
                                         tricg_error *error)
{
    *system = NULL;
    if (!K) {
        return tcg_fail(error, TRICG_INVALID, "K is missing");
    }
    tricg_code code = tcg_system_begin(system, options, error);
    code = code ? code : import_assembled(*system, K, split, error);
    code = code ? code : tcg_check_successor(*system, (*system)->A.rows, (*system)->A.cols, error);
    code = code ? code : tcg_import_weight(*system, error);
    return tcg_system_end(system, code ? code : tcg_inherit(*system, error));
}
