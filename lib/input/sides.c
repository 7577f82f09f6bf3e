/* Which block each row of K belongs to. Until the sign of M is known, a row's side is the sign of
 * its block's diagonal. */
#include "input/layout.h"

#include <math.h>

static int sign_of(double value)
{
    return (value > 0) - (value < 0);
}

/* A semidefinite block has nothing in a row whose diagonal is zero, so that row's neighbours are
 * all in the other block. Spreads from the first `count` rows of the queue. */
static void spread_to_zero_rows(const tcg_layout *L, int count)
{
    const tcg_csr *K = &L->K;
    for (int next = 0; next < count; next++) {
        int i = L->queue[next];
        for (int64_t e = K->start[i]; e < K->start[i + 1]; e++) {
            int j = K->col[e];
            if (L->side[j] == 0) {
                L->side[j] = (int8_t)-L->side[i];
                L->queue[count++] = j;
            }
        }
    }
}

static bool is_coupled(const tcg_layout *L, int i)
{
    bool any = false;
    for (int64_t e = L->K.start[i]; e < L->K.start[i + 1]; e++) {
        any = any || !tcg_layout_is_fixed(L, L->K.col[e]);
    }
    return any;
}

/* The neighbour that would give row i the most of its Schur complement, and so is no penalty. */
static int main_neighbour(const tcg_layout *L, int i)
{
    int found = -1;
    double most = 0;
    for (int64_t e = L->K.start[i]; e < L->K.start[i + 1]; e++) {
        int j = L->K.col[e];
        bool counts = L->diagonal[j] != 0 && !tcg_layout_is_fixed(L, j);
        double share = counts ? fabs(L->K.value[e]) / sqrt(fabs(L->diagonal[j])) : 0;
        found = share > most ? j : found;
        most = fmax(most, share);
    }
    return found;
}

static void place_zero_rows(const tcg_layout *L)
{
    int count = 0;
    for (int i = 0; i < L->K.rows; i++) {
        int j = L->side[i] == 0 ? main_neighbour(L, i) : -1;
        L->side[i] = (int8_t)(j < 0 ? L->side[i] : -L->side[j]);
    }
    for (int i = 0; i < L->K.rows; i++) {
        L->queue[count] = i;
        count += L->side[i] != 0 && !tcg_layout_is_fixed(L, i);
    }
    spread_to_zero_rows(L, count);
    for (int i = 0; i < L->K.rows; i++) {
        if (L->side[i] == 0 && is_coupled(L, i)) {
            L->side[i] = 1;
            L->queue[0] = i;
            spread_to_zero_rows(L, 1);
        }
    }
}

/* The side of the leading rows, or zero if the two are interleaved. Rows with no side are passed
 * over. `second` gets the first row of the other side. */
static int leading_side(const tcg_layout *L, int *second)
{
    int leading = 0;
    *second = L->K.rows;
    for (int i = 0; i < L->K.rows; i++) {
        leading = leading ? leading : L->side[i];
        if (L->side[i] * leading > 0 && i > *second) {
            return 0;
        }
        *second = L->side[i] * leading < 0 && i < *second ? i : *second;
    }
    return leading ? leading : 1;
}

/* If only one side has diagonal entries, that is M's. */
static int only_filled_side(const tcg_layout *L)
{
    bool filled[3] = {false};
    for (int i = 0; i < L->K.rows; i++) {
        filled[1 + L->side[i]] |= L->diagonal[i] != 0;
    }
    return filled[2] - filled[0];
}

/* Between two runs, rows that are empty join the second, and so do any after them. */
static int first_of_second_run(const tcg_layout *L, int second)
{
    for (int i = second - 1; i >= 0 && L->side[i] == 0; i--) {
        second = L->diagonal[i] == 0 ? i : second;
    }
    return second;
}

/* Dirichlet rows and empty ones say nothing of their block. They go by their place if the others
 * lie in two runs, and otherwise the first to M and the second to the multipliers. */
static int by_coupled_rows(const tcg_layout *L)
{
    int second;
    place_zero_rows(L);
    for (int i = 0; i < L->K.rows; i++) {
        L->side[i] = (int8_t)(tcg_layout_is_fixed(L, i) ? 0 : L->side[i]);
    }
    int leading = leading_side(L, &second);
    int filled = only_filled_side(L);
    int sign = filled ? filled : leading ? leading : 1;
    second = leading == sign ? first_of_second_run(L, second) : second;
    for (int i = 0; i < L->K.rows; i++) {
        int side = leading ? (i < second ? leading : -leading) : L->diagonal[i] != 0 ? sign : -sign;
        L->side[i] = (int8_t)(L->side[i] ? L->side[i] : side);
    }
    return sign;
}

/* Every row goes by its own diagonal. A zero is about to be shifted, and belongs to N unless only M
 * is shifted and N has unknowns without it. */
static int by_diagonal(const tcg_layout *L, const tricg_system_options *options)
{
    int second;
    int leading = leading_side(L, &second);
    int sign = leading ? leading : 1;
    bool zeros_in_M = second < L->K.rows && options->shift_m > 0 && options->shift_n == 0;
    for (int i = 0; i < L->K.rows; i++) {
        L->side[i] = (int8_t)(L->side[i] ? L->side[i] : zeros_in_M ? sign : -sign);
    }
    return sign;
}

/* Most of the coupled rows tell the sign, or else the first row with a diagonal. */
static int by_split(const tcg_layout *L)
{
    int coupled = 0;
    int any = 0;
    for (int i = 0; i < L->K.rows; i++) {
        int told = i < L->split ? L->side[i] : -L->side[i];
        any = any ? any : told;
        coupled += tcg_layout_is_fixed(L, i) ? 0 : told;
    }
    int sign = coupled ? sign_of(coupled) : any ? any : 1;
    for (int i = 0; i < L->K.rows; i++) {
        L->side[i] = (int8_t)(i < L->split ? sign : -sign);
    }
    return sign;
}

static void find_signed_sides(tcg_layout *L, const tricg_system_options *options,
                              bool has_negated_rows)
{
    const tcg_csr *K = &L->K;
    bool has_zeros = false;
    for (int i = 0; i < K->rows; i++) {
        L->side[i] = (int8_t)sign_of(L->sign[i] * L->diagonal[i]);
        has_zeros = has_zeros || L->side[i] == 0;
    }
    bool shifted = options->shift_m > 0 || options->shift_n > 0;
    L->sign_of_M = L->split > 0                                  ? by_split(L)
                   : has_negated_rows || (has_zeros && !shifted) ? by_coupled_rows(L)
                                                                 : by_diagonal(L, options);
}

void tcg_find_sides(tcg_layout *L, const tricg_system_options *options, bool has_negated_rows)
{
    const tcg_csr *K = &L->K;
    find_signed_sides(L, options, has_negated_rows);
    if (tcg_flip_penalties(L)) {
        find_signed_sides(L, options, true);
    }
    bool as_given = L->split == 0 && options->shift_m == 0 && options->shift_n == 0;
    if (as_given && tcg_find_weak_block(L)) {
        find_signed_sides(L, options, true);
    }
    for (int i = 0; i < K->rows; i++) {
        L->side[i] = (int8_t)(L->side[i] * L->sign_of_M);
    }
}
