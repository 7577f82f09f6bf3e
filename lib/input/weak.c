/* A code may make a singular K regular with a tiny N of either sign: [M A; A' +eps C]. The signs of
 * the diagonal then put every row in M, which is far from definite. So the layout takes that
 * block's diagonal as negated. */
#include "input/layout.h"

#include <math.h>

/* Of K_ij over the root of K_ii K_jj, which is at most 1 within a semidefinite block. */
static const double INDEFINITE = 2, FAR_FROM_DEFINITE = 100;

/* The scratch has the roots of the diagonal. */
static bool exceeds(const tcg_layout *L, int i, int64_t e, double ratio)
{
    int j = L->K.col[e];
    double bound = L->scratch[i] * L->scratch[j];
    return ((bound > 0) & (fabs(L->K.value[e]) > ratio * bound)) && L->side[i] == L->side[j] &&
           !tcg_layout_is_fixed(L, j);
}

/* Gives 1 to the smaller half of the rows that such pairs connect to `first`, and -1 to the other.
 * False if they cannot be halved, or one is a flipped penalty. */
static bool halve_component(const tcg_layout *L, int first)
{
    int count = 0;
    int balance = 0;
    L->queue[count++] = first;
    L->weak[first] = 1;
    for (int next = 0; next < count; next++) {
        int i = L->queue[next];
        balance += L->weak[i];
        for (int64_t e = L->K.start[i]; e < L->K.start[i + 1]; e++) {
            int j = L->K.col[e];
            if (!exceeds(L, i, e, INDEFINITE)) {
                continue;
            }
            if (L->weak[j] == L->weak[i] || L->flipped[j]) {
                return false;
            }
            if (L->weak[j] == 0) {
                L->weak[j] = (int8_t)-L->weak[i];
                L->queue[count++] = j;
            }
        }
    }
    for (int k = 0; balance >= 0 && k < count; k++) {
        L->weak[L->queue[k]] = (int8_t)-L->weak[L->queue[k]];
    }
    return true;
}

bool tcg_find_weak_block(const tcg_layout *L)
{
    const tcg_csr *K = &L->K;
    bool halved = true;
    for (int i = 0; i < K->rows; i++) {
        L->scratch[i] = sqrt(fabs(L->diagonal[i]));
    }
    for (int i = 0; i < K->rows && halved; i++) {
        for (int64_t e = K->start[i]; e < K->start[i + 1] && !L->weak[i]; e++) {
            halved = !exceeds(L, i, e, FAR_FROM_DEFINITE) || halve_component(L, i);
        }
    }
    bool any = false;
    for (int i = 0; i < K->rows; i++) {
        L->weak[i] = (int8_t)(halved && L->weak[i] > 0);
        L->diagonal[i] *= L->weak[i] ? -1 : 1;
        any = any || L->weak[i];
    }
    return any;
}
