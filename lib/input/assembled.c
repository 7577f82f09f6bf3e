/* Splitting an assembled K into M, A and N. */
#include "base/error.h"
#include "base/memory.h"
#include "input/input.h"
#include "input/layout.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Of the largest entry nearby: a difference between K's two copies of A that residuals must see. */
static const double SIGNIFICANT_GAP = 1e-9;

typedef struct splitting {
    tcg_layout L;
    int m;
    int32_t *place;    /* in K, of each unknown of (x, y) */
    int32_t *position; /* the inverse of that */
} splitting;

static tricg_code check_diagonal(const splitting *S, const tricg_system_options *options,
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

static void number_unknowns(splitting *S)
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

/* K(i, j), with the signs that make K = [M A; A' -N]. */
static double signed_entry(const tcg_layout *L, int i, double value)
{
    return L->sign_of_M * L->sign[i] * value;
}

/* Unknowns keep their order within a block, so these come out sorted. M and N keep their Dirichlet
 * columns for now. */
static void copy_block(tcg_builder *B, const splitting *S, int block)
{
    const tcg_layout *L = &S->L;
    const tcg_csr *K = &L->K;
    int first_row = block == TCG_OF_N ? S->m : 0;
    int first_col = block == TCG_OF_M ? 0 : S->m;
    for (int row = first_row; row < (block == TCG_OF_N ? K->rows : S->m); row++) {
        int i = S->place[row];
        for (int64_t e = K->start[i]; e < K->start[i + 1]; e++) {
            int j = K->col[e];
            double value = signed_entry(L, i, block == TCG_OF_N ? -K->value[e] : K->value[e]);
            if ((L->side[j] > 0) == (block == TCG_OF_M) &&
                !(block == TCG_OF_A && tcg_layout_is_fixed(L, j))) {
                tcg_builder_add(B, row - first_row, S->position[j] - first_col, value);
            }
        }
    }
}

/* What the lower left block has beyond A', or a Dirichlet column has in the other block. */
static double beyond_A(const tcg_layout *L, int i, int j, double value)
{
    bool fixed = tcg_layout_is_fixed(L, j);
    if (L->side[j] == L->side[i] || (L->side[i] > 0 && !fixed)) {
        return 0;
    }
    double gap = signed_entry(L, i, value) - signed_entry(L, j, tcg_csr_at(&L->K, j, i));
    return fixed || fabs(gap) > SIGNIFICANT_GAP * fmax(L->crossing[i], L->crossing[j]) ? gap : 0;
}

/* That, and what negating has lost in a penalty's row or a weak block. It takes both sides in turn,
 * to come out sorted.
 */
static void copy_rest(tcg_builder *B, const splitting *S, int block)
{
    (void)block;
    const tcg_layout *L = &S->L;
    const tcg_csr *K = &L->K;
    for (int row = 0; row < K->rows; row++) {
        int i = S->place[row];
        for (int side = 1; side >= -1; side -= 2) {
            for (int64_t e = K->start[i]; e < K->start[i + 1]; e++) {
                int j = K->col[e];
                bool negated = (L->flipped[i] && j != i) || (L->weak[i] && L->weak[j]);
                double lost = negated ? -2 * signed_entry(L, i, K->value[e]) : 0;
                double rest = L->side[j] == side ? beyond_A(L, i, j, K->value[e]) + lost : 0;
                if (rest != 0) {
                    tcg_builder_add(B, row, S->position[j], rest);
                }
            }
        }
    }
}

/* A rest without entries stays empty. */
static bool build(tcg_csr *X, void (*copy)(tcg_builder *, const splitting *, int),
                  const splitting *S, int block, int rows, int cols)
{
    tcg_builder B = {.X = X};
    copy(&B, S, block);
    if (copy == copy_rest && B.count == 0) {
        return true;
    }
    if (!tcg_builder_allocate(&B, rows, cols)) {
        return false;
    }
    copy(&B, S, block);
    tcg_builder_finish(&B);
    return true;
}

static tricg_code hand_over(const splitting *S, tricg_system *system, tricg_error *error)
{
    int order = S->L.K.rows;
    int m = S->m;
    int n = order - m;
    bool interleaved = m > 0 && S->place[m - 1] != m - 1;
    system->row = tcg_alloc(order, sizeof *system->row);
    if (!system->row || !build(&system->M, copy_block, S, TCG_OF_M, m, m) ||
        !build(&system->A, copy_block, S, TCG_OF_A, m, n) ||
        !build(&system->N, copy_block, S, TCG_OF_N, n, n) ||
        !build(&system->rest[TCG_OF_A], copy_rest, S, TCG_OF_A, order, order) ||
        !tcg_copy_array(&system->place, interleaved ? S->place : NULL, order, sizeof *S->place)) {
        return tcg_no_memory(error, "the blocks of K");
    }
    for (int i = 0; i < order; i++) {
        system->row[i] =
            (S->L.sign[S->place[i]] < 0) != S->L.flipped[S->place[i]] ? TCG_ROW_NEGATED : 0;
    }
    system->assembled = true;
    system->negated = S->L.sign_of_M < 0;
    system->split = S->L.split;
    system->m_base = system->n_base = S->L.base;
    return TRICG_OK;
}

static tricg_code find_layout(tcg_layout *L, const tricg_system_options *options,
                              tricg_error *error)
{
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
    return tcg_check_layout_symmetry(L, error);
}

static tricg_code split_up(splitting *S, tricg_system *system, tricg_error *error)
{
    tcg_layout *L = &S->L;
    if (tcg_csr_is_one_triangle(
            &L->K)) { /* whose first or last rows would pass for Dirichlet rows */
        return tcg_fail(error, TRICG_NOT_SYMMETRIC,
                        "K is not symmetric: no K(i, j) has a K(j, i)" TCG_TRIANGLE_ADVICE);
    }
    tricg_code code = find_layout(L, &system->options, error);

    /* A gradient and a divergence are each other's transpose but in the boundary's rows. */
    if (code != TRICG_OK && tcg_cut_penalty_rows(L)) {
        tcg_negate_weak_block(L); /* back */
        code = find_layout(L, &system->options, error);
    }
    number_unknowns(S);
    code = code ? code : check_diagonal(S, &system->options, error);
    return code ? code : hand_over(S, system, error);
}

static void lay_out(splitting *S, tcg_arena *arena)
{
    tcg_layout *L = &S->L;
    size_t order = L->K.rows;
    L->diagonal = tcg_take_doubles(arena, order);
    L->largest = tcg_take_doubles(arena, order);
    L->crossing = tcg_take_doubles(arena, order);
    L->sign = tcg_take(arena, order, sizeof *L->sign);
    L->side = tcg_take(arena, order, sizeof *L->side);
    L->flipped = tcg_take(arena, order, sizeof *L->flipped);
    L->weak = tcg_take(arena, order, sizeof *L->weak);
    L->queue = tcg_take(arena, order + 1, sizeof *L->queue);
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
    splitting S = {.L = {.base = K.base, .split = (int)split}};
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
