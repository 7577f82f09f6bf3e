/* A code adds the same positive penalty to any row, whatever the sign of that row's block. Put in
 * the block of its own sign, such a row does no harm to a definite block but ruins a weak one. So
 * it goes back, with its diagonal and its f negated. What that misses is as small as the penalty is
 * large, and refinement finds it. The rows' natural sizes, which tell a penalty, are found here
 * too. */
#include "input/layout.h"

#include <math.h>

static const double DOMINANCE = 1e4; /* of a penalty, over what its row is coupled to */
static const double ABSOLUTE = 1e12; /* likewise, when the rest of its row hardly matters */
static const double WEAK = 10;       /* a block, beside the Schur complement on it */

/* The sum of K_ij^2 / scale_j over the row's other entries, on one side or on both. */
static double coupling(const tcg_layout *L, int i, int side, const double *scale)
{
    double sum = 0;
    for (int64_t e = L->K.start[i]; e < L->K.start[i + 1]; e++) {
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

static void flip(const tcg_layout *L, int i)
{
    for (int64_t e = L->K.start[i]; e < L->K.start[i + 1]; e++) {
        L->K.value[e] *= L->K.col[e] == i ? -1 : 1;
    }
    L->diagonal[i] *= -1;
    L->flipped[i] = true;
}

/* The diagonal of K, with the Schur complement's added outside `base`. */
static void find_scales(const tcg_layout *L, int base, double *D)
{
    for (int i = 0; i < L->K.rows; i++) {
        double schur = L->side[i] == base ? 0 : coupling(L, i, base, L->diagonal);
        D[i] = fabs(L->diagonal[i]) + schur;
    }
}

/* Supposing that `base` is the side of the larger block. Returns by how much it then would be. */
static int mark_penalties(const tcg_layout *L, int base)
{
    int surplus = 0;
    bool spoilt = false;
    double *D = L->crossing; /* which is not in use yet */
    find_scales(L, base, D);
    for (int i = 0; i < L->K.rows; i++) {
        bool suspect = L->split > 0 ? has_sign_of(L, i, -L->side[i]) : has_sign_of(L, i, -base);
        double natural = suspect && !tcg_layout_is_fixed(L, i) ? coupling(L, i, 0, D) : INFINITY;
        L->flipped[i] = natural > 0 && fabs(L->diagonal[i]) > DOMINANCE * natural &&
                        (L->split > 0 || meets_zero_row(L, i) ||
                         coupling(L, i, -base, L->diagonal) > WEAK * natural);
        spoilt = spoilt || (L->diagonal[i] != 0 && !L->flipped[i] && meets_zero_row(L, i));
        surplus += tcg_layout_is_fixed(L, i)                                ? 0
                   : L->side[i] == base || (L->flipped[i] && L->split == 0) ? 1
                                                                            : -1;
    }
    return spoilt ? -L->K.rows : surplus;
}

bool tcg_flip_penalties(const tcg_layout *L)
{
    int if_negative = mark_penalties(L, -1);
    if (if_negative > mark_penalties(L, 1)) {
        mark_penalties(L, -1);
    }
    bool any = false;
    for (int i = 0; i < L->K.rows; i++) {
        if (L->flipped[i]) {
            flip(L, i);
            any = true;
        }
    }
    return any;
}

/* Unlike `coupling`, this does not overlook neighbours whose values are prescribed. */
static double beside(const tcg_layout *L, int i)
{
    double sum = 0;
    for (int64_t e = L->K.start[i]; e < L->K.start[i + 1]; e++) {
        sum += L->K.col[e] == i ? 0 : fabs(L->K.value[e]);
    }
    return sum;
}

void tcg_find_units(const tcg_layout *L, double *scratch)
{
    find_scales(L, 1, scratch);
    for (int i = 0; i < L->K.rows; i++) {
        double natural = coupling(L, i, 0, scratch);
        L->unit[i] = sqrt(natural > 0 ? fmin(scratch[i], natural) : scratch[i]);
    }
}

/* The sides may be wrong here, so every neighbour adds to a row's scale. */
bool tcg_find_absolute_penalties(const tcg_layout *L, double *scales)
{
    const tcg_csr *K = &L->K;
    bool any = false;
    for (int i = 0; i < K->rows; i++) {
        scales[i] = 0;
        for (int64_t e = K->start[i]; e < K->start[i + 1]; e++) {
            double diagonal = fabs(L->diagonal[K->col[e]]);
            scales[i] += diagonal > 0 ? K->value[e] / diagonal * K->value[e] : 0;
        }
    }
    for (int i = 0; i < K->rows; i++) {
        double rest = fmax(beside(L, i), coupling(L, i, 0, scales));
        L->absolute[i] = !tcg_layout_is_fixed(L, i) && fabs(L->diagonal[i]) > ABSOLUTE * rest;
        any = any || L->absolute[i];
    }
    return any;
}

void tcg_unflip_penalties(const tcg_layout *L)
{
    for (int i = 0; i < L->K.rows; i++) {
        if (L->flipped[i]) {
            flip(L, i);
        }
        L->flipped[i] = false;
    }
}
