/* A code adds the same positive penalty to any row, whatever the sign of that row's block. By its
 * sign such a row would join the other block, which does no harm to a definite one but ruins a weak
 * one. So the layout takes its diagonal as negated. */
#include "input/layout.h"

#include <math.h>
#include <string.h>

static const double DOMINANCE = 1e4; /* of a penalty, over what its row is coupled to */
static const double WEAK = 10;       /* a block, beside the Schur complement on it */

/* The sum of K_ij^2 / scale_j over the row's other entries, on one side or on both. It stops
 * once that is more than `enough`. */
static double coupling(const tcg_layout *L, int i, int side, const double *scale, double enough)
{
    double sum = 0;
    for (int64_t e = L->K.start[i]; e < L->K.start[i + 1] && sum <= enough; e++) {
        int j = L->K.col[e];
        if (j != i && (side == 0 || L->side[j] == side) && !tcg_layout_is_fixed(L, j)) {
            sum += L->K.value[e] / fabs(scale[j]) * L->K.value[e];
        }
    }
    return sum;
}

static bool has_sign_of(const tcg_layout *L, int i, int side)
{
    return side * L->sign[i] * L->diagonal[i] > 0;
}

/* Whether row i makes its block indefinite, by meeting a zero on that block's diagonal. */
static bool meets_zero_row(const tcg_layout *L, int i)
{
    bool any = false;
    for (int64_t e = L->K.start[i]; e < L->K.start[i + 1]; e++) {
        any = any || (L->diagonal[L->K.col[e]] == 0 && L->side[L->K.col[e]] == L->side[i]);
    }
    return any;
}

/* The diagonal of K, with the Schur complement's added outside `base`. */
static void find_scales(const tcg_layout *L, int base, double *D)
{
    for (int i = 0; i < L->K.rows; i++) {
        double schur = L->side[i] == base ? 0 : coupling(L, i, base, L->diagonal, INFINITY);
        D[i] = fabs(L->diagonal[i]) + schur;
    }
}

static bool is_diagonal(const tcg_layout *L, int side)
{
    bool any = false;
    for (int i = 0; i < L->K.rows && !any; i++) {
        any = L->side[i] == side && coupling(L, i, side, L->largest, 0) > 0;
    }
    return !any;
}

/* Supposing that `base` is the side of the larger block. Returns by how much it then would be. */
static int mark_penalties(const tcg_layout *L, int base)
{
    int surplus = 0;
    bool diagonal = L->split == 0 && is_diagonal(L, base); /* so what meets it is not of it */
    double *D = L->scratch;
    find_scales(L, base, D);
    for (int i = 0; i < L->K.rows; i++) {
        bool suspect = L->split > 0 ? has_sign_of(L, i, -L->side[i]) : has_sign_of(L, i, -base);
        suspect = suspect && !(diagonal && coupling(L, i, base, L->largest, 0) > 0);
        double natural = suspect && !tcg_layout_is_fixed(L, i)
                             ? coupling(L, i, 0, D, fabs(L->diagonal[i]) / DOMINANCE)
                             : INFINITY;
        L->flipped[i] = natural > 0 && fabs(L->diagonal[i]) > DOMINANCE * natural &&
                        (L->split > 0 || meets_zero_row(L, i) ||
                         coupling(L, i, -base, L->diagonal, INFINITY) > WEAK * natural);
        surplus += tcg_layout_is_fixed(L, i)                                ? 0
                   : L->side[i] == base || (L->flipped[i] && L->split == 0) ? 1
                                                                            : -1;
    }
    return surplus;
}

static bool is_any_flipped(const tcg_layout *L)
{
    return memchr(L->flipped, true, L->K.rows) != NULL;
}

/* The same, unless a block is then still indefinite. */
static int score_of(const tcg_layout *L, int base)
{
    int surplus = mark_penalties(L, base);
    for (int i = 0; i < L->K.rows; i++) {
        if (L->diagonal[i] != 0 && !L->flipped[i] && meets_zero_row(L, i)) {
            return -L->K.rows;
        }
    }
    return surplus;
}

bool tcg_flip_penalties(const tcg_layout *L)
{
    bool any = false;
    for (int base = -1; base <= 1 && !any; base += 2) {
        mark_penalties(L, base);
        any = is_any_flipped(L);
    }
    if (!any) {
        return false;
    }
    int if_negative = score_of(L, -1);
    if (if_negative > score_of(L, 1)) {
        mark_penalties(L, -1);
    }
    for (int i = 0; i < L->K.rows; i++) {
        L->diagonal[i] *= L->flipped[i] ? -1 : 1;
    }
    return is_any_flipped(L);
}
