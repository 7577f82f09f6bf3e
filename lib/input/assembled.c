/* K as the caller assembled it. */
#include "base/budget.h"
#include "base/error.h"
#include "base/memory.h"
#include "input/census.h"
#include "input/input.h"
#include "input/layout.h"
#include "krylov/vector.h"

#include <inttypes.h>
#include <stdlib.h>

static void lay_out(tcg_layout *L, tcg_arena *arena)
{
    size_t order = L->K.rows;
    L->diagonal = tcg_take_doubles(arena, order);
    L->largest = tcg_take_doubles(arena, order);
    L->scratch = tcg_take_doubles(arena, order);
    L->sign = tcg_take(arena, order, sizeof *L->sign);
    L->side = tcg_take(arena, order, sizeof *L->side);
    L->flipped = tcg_take(arena, order, sizeof *L->flipped);
    L->weak = tcg_take(arena, order, sizeof *L->weak);
    L->negligible = tcg_take(arena, order, sizeof *L->negligible);
    L->queue = tcg_take(arena, order + 1, sizeof *L->queue);
}

/* False if memory ran out. */
static bool describe_rows(tcg_layout *L, const tcg_input *input, bool lenient, bool with_signs)
{
    tcg_matrix *K = input->K;
    for (int i = 0; i < K->order; i++) {
        L->diagonal[i] = tcg_csr_at(&L->K, i, i);
        double largest = 0;
        L->sign[i] = 1;
        L->weak[i] = 0;
        for (int64_t e = L->K.start[i]; e < L->K.start[i + 1]; e++) {
            largest = tcg_larger(largest, fabs(L->K.value[e]));
        }
        L->largest[i] = largest;
    }
    tcg_find_sides(L, input->options, with_signs && tcg_find_signs(L));
    for (int i = 0; i < K->order; i++) {
        K->row[i] = (L->sign[i] < 0 ? TCG_ROW_NEGATED : 0) | (L->flipped[i] ? TCG_ROW_OPPOSED : 0) |
                    (L->weak[i] ? TCG_ROW_WEAK : 0) | (L->side[i] < 0 ? TCG_ROW_OF_N : 0);
    }
    K->negated = L->sign_of_M < 0;
    tcg_mark_fixed_rows(K);
    return tcg_judge_symmetry(K, lenient);
}

/* Negligible rows are many in an optimiser's K, and are left out only if they have misled. */
static bool find_blocks(const tcg_input *input)
{
    tcg_matrix *K = input->K;
    tcg_layout L = {K->entries, .split = K->split};
    tcg_arena arena = {0};
    lay_out(&L, &arena);
    if (!tcg_arena_allocate(&arena)) {
        return false;
    }
    lay_out(&L, &arena);
    memset(L.negligible, 0, K->order * sizeof *L.negligible);
    bool ok = describe_rows(&L, input, false, true);
    if (ok && !K->census.symmetric &&
        tcg_find_negligible_rows(&L.K, L.diagonal, L.negligible, L.scratch)) {
        ok = describe_rows(&L, input, true, true);
    }
    if (ok && !K->census.symmetric && tcg_signs_conflict(&L)) { /* they would mix the fields up */
        ok = describe_rows(&L, input, true, false);
    }
    free(arena.base);
    return ok && tcg_number_unknowns(K);
}

static bool has_same_diagonal_signs(const tcg_csr *K, const tcg_csr *before)
{
    bool same = true;
    for (int i = 0; i < K->rows; i++) {
        for (int64_t e = K->start[i]; e < K->start[i + 1]; e++) {
            same &= K->col[e] != i || (K->value[e] < 0) == (before->value[e] < 0);
        }
    }
    return same;
}

/* New values alone leave the rows as they were, if K stays symmetric. False if memory ran out. */
static bool find_or_inherit_blocks(const tcg_input *input)
{
    tcg_matrix *K = input->K;
    const tcg_matrix *previous = input->previous;
    if (!previous || previous->census.obstacle.code || previous->split != K->split ||
        K->shift[TCG_OF_M] + K->shift[TCG_OF_N] > 0 ||
        !tcg_csr_same_pattern(&K->entries, &previous->entries) ||
        !has_same_diagonal_signs(&K->entries, &previous->entries)) {
        return find_blocks(input);
    }
    bool plain = true;
    for (int i = 0; i < K->order; i++) {
        K->row[i] = previous->row[i];
        plain &= tcg_is_fixed(K, i) || !(K->row[i] & (TCG_ROW_OPPOSED | TCG_ROW_WEAK));
    }
    K->negated = previous->negated;
    if (plain && !tcg_judge_symmetry(K, false)) {
        return false;
    }
    return plain && K->census.symmetric ? tcg_number_unknowns(K) : find_blocks(input);
}

/* The signs of a K that is not quasi-definite come and go, and its callers' vectors must not. */
static bool keep_blocks(tcg_matrix *K, const tcg_matrix *previous)
{
    for (int i = 0; i < K->order; i++) {
        K->row[i] = (K->row[i] & TCG_ROW_NEGATED) | (previous->row[i] & TCG_ROW_OF_N);
    }
    K->negated = previous->negated;
    return tcg_number_unknowns(K);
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

tricg_code tcg_import_assembled(const tcg_input *input, const tricg_matrix *given, int64_t split,
                                tricg_error *error)
{
    tcg_matrix *K = input->K;
    const tcg_matrix *previous = input->previous;
    tricg_matrix view;
    split = split == 0 && previous ? previous->split : split;
    tricg_code code = given ? tcg_read_matrix(&view, given, "K", error)
                            : tcg_fail(error, TRICG_INVALID, "K is missing");
    code = code ? code : check_shape(&view, split, error);
    if (code != TRICG_OK) {
        return code;
    }
    double entries =
        (double)view.entries * (view.one_triangle || input->options->one_triangle ? 2 : 1);
    code = tcg_admit_matrices(input->options, entries, (double)view.rows, error);
    if (code == TRICG_OK && !(K->likeness = tcg_alloc(view.rows, sizeof *K->likeness))) {
        return tcg_no_memory(error, "K");
    }
    code = code ? code : tcg_import_symmetric(input, &K->entries, K->likeness, &view, "K", error);
    if (code == TRICG_OK && tcg_csr_is_one_triangle(&K->entries)) {
        return tcg_fail(error, TRICG_NOT_SYMMETRIC,
                        "K is not symmetric: no K(i, j) has a K(j, i)" TCG_TRIANGLE_ADVICE);
    }
    K->order = K->entries.rows;
    K->assembled = true;
    K->split = (int)split;
    K->base[TCG_OF_M] = K->base[TCG_OF_N] = view.base;
    bool ok =
        code == TRICG_OK && (K->row = tcg_alloc(K->order, 1)) && find_or_inherit_blocks(input);
    if (ok && previous && previous->order == K->order && previous->m != K->m && split == 0) {
        ok = keep_blocks(K, previous);
    }
    if (!ok || !tcg_add_shifts(K, K->shift[TCG_OF_M], K->shift[TCG_OF_N])) {
        return code ? code : tcg_no_memory(error, "K");
    }
    code = tcg_check_successor(input, K->m, K->order - K->m, error);
    return code ? code : tcg_describe_matrix(K, error);
}
