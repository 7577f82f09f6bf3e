#include "input/blocks.h"

#include "base/error.h"
#include "base/memory.h"
#include "input/input.h"

#include <math.h>

/* Of the entries nearby: a difference between K's two copies of A that residuals must see. */
static const double SIGNIFICANT_GAP = 1e-9;

/* K(i, j), with the signs that make K = [M A; A' -N]. */
static double signed_entry(const tcg_layout *L, int i, double value)
{
    return L->sign_of_M * L->sign[i] * value;
}

/* Of a difference between an entry and its mirror. */
static bool is_significant(const tcg_layout *L, int i, int j, double entry, double gap)
{
    double nearby = fmin(fmax(L->crossing[i], L->crossing[j]), L->unit[i] * L->unit[j]);
    return fabs(gap) > SIGNIFICANT_GAP * fmax(fabs(entry), nearby);
}

/* What A gets of K(i, j), in a row of M and a column of N. Where its mirror differs, A takes that
 * if it is zero, so that the rest has a place for the difference, or if row i hardly matters. */
static double entry_of_A(const tcg_layout *L, int i, int j, double value, double mirror)
{
    if (tcg_layout_is_fixed(L, j)) {
        return 0;
    }
    double upper = signed_entry(L, i, value);
    double lower = signed_entry(L, j, mirror);
    bool yields = value != 0 && (lower == 0 || L->absolute[i]) &&
                  is_significant(L, i, j, value, upper - lower);
    return yields ? lower : upper;
}

/* Unknowns keep their order within a block, so these come out sorted. M and N keep their Dirichlet
 * columns for now. */
static void copy_block(tcg_builder *B, const tcg_splitting *S, int block)
{
    const tcg_layout *L = &S->L;
    const tcg_csr *K = &L->K;
    int first_row = block == TCG_OF_N ? S->m : 0;
    int first_col = block == TCG_OF_M ? 0 : S->m;
    for (int row = first_row; row < (block == TCG_OF_N ? K->rows : S->m); row++) {
        int i = S->place[row];
        for (int64_t e = K->start[i]; e < K->start[i + 1]; e++) {
            int j = K->col[e];
            if ((L->side[j] > 0) != (block == TCG_OF_M)) {
                continue;
            }
            double value = block == TCG_OF_A
                               ? entry_of_A(L, i, j, K->value[e], tcg_csr_at(K, j, i))
                               : signed_entry(L, i, block == TCG_OF_N ? -K->value[e] : K->value[e]);
            if (value != 0) {
                tcg_builder_add(B, row - first_row, S->position[j] - first_col, value);
            }
        }
    }
}

/* What an entry between the blocks has beyond A or A'. */
static double beyond_A(const tcg_layout *L, int i, int j, double value)
{
    if (L->side[j] == L->side[i]) {
        return 0;
    }
    double mirror = tcg_csr_at(&L->K, j, i);
    double in_A =
        L->side[i] > 0 ? entry_of_A(L, i, j, value, mirror) : entry_of_A(L, j, i, mirror, value);
    double gap = signed_entry(L, i, value) - in_A;
    return tcg_layout_is_fixed(L, j) || is_significant(L, i, j, value, gap) ? gap : 0;
}

/* That, and what negating has lost in a penalty's row or a weak block. It takes both sides in turn,
 * to come out sorted. */
static void copy_rest(tcg_builder *B, const tcg_splitting *S, int block)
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
static bool build(tcg_csr *X, void (*copy)(tcg_builder *, const tcg_splitting *, int),
                  const tcg_splitting *S, int block, int rows, int cols)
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

tricg_code tcg_copy_blocks(const tcg_splitting *S, tricg_system *system, tricg_error *error)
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
