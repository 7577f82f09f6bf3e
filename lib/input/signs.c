/* The signs of rows that make K symmetric, as for [M A; -A' N]: a two-colouring of the pairs
 * K_ij, K_ji by whether their signs agree. */
#include "input/layout.h"

#include <math.h>
#include <string.h>

/* Entries that should be zero come out of an assembly with any sign, and so may those of a
 * negligible row. */
static bool is_clear(const tcg_layout *L, int i, int j, double entry)
{
    return fabs(entry) > 1e-12 * (L->largest[i] < L->largest[j] ? L->largest[i] : L->largest[j]) &&
           !L->negligible[j];
}

/* What row j's sign should be over row i's; zero if the two entries differ in size. */
static int relative_sign(const tcg_layout *L, int i, int j, double entry)
{
    double mirror = tcg_csr_at(&L->K, j, i);
    return fabs(fabs(entry) - fabs(mirror)) > 1e-6 * fabs(entry) ? 0
           : (mirror < 0) == (entry < 0)                         ? 1
                                                                 : -1;
}

/* Queues the neighbours of row i that have no sign yet, and returns the queue's new length. */
static int colour_neighbours(const tcg_layout *L, int i, bool clear_only, int count)
{
    const tcg_csr *K = &L->K;
    for (int64_t e = K->start[i]; e < K->start[i + 1] && !L->negligible[i]; e++) {
        int j = K->col[e];
        double entry = K->value[e];
        if (L->sign[j] || (clear_only && !is_clear(L, i, j, entry))) {
            continue;
        }
        L->sign[j] = (int8_t)(relative_sign(L, i, j, entry) * L->sign[i]);
        if (L->sign[j]) {
            L->queue[count++] = j;
        }
    }
    return count;
}

/* Leaves the rows that are connected to `first` in the queue, and returns how many they are. A pair
 * that may be rounding, or may lie between two penalties, counts only when no other is left. */
static int colour_component(const tcg_layout *L, int first)
{
    int count = 0;
    L->queue[count++] = first;
    L->sign[first] = 1;
    for (int next = 0, again = 0; again < count;) {
        bool clear_only = next < count;
        count = colour_neighbours(L, L->queue[clear_only ? next++ : again++], clear_only, count);
    }
    return count;
}

/* How the two colours lie in some rows. */
typedef struct tally {
    int last_kept, first_negated;
    int diagonals[2];
} tally;

static tally count_rows(const tcg_layout *L, tally T, int count)
{
    for (const int32_t *i = L->queue; i < L->queue + count; i++) {
        T.last_kept = L->sign[*i] > 0 && *i > T.last_kept ? *i : T.last_kept;
        T.first_negated = L->sign[*i] < 0 && *i < T.first_negated ? *i : T.first_negated;
        T.diagonals[L->sign[*i] < 0] += L->diagonal[*i] != 0;
    }
    return T;
}

/* Either colour may be the negated one. It is the one with no diagonal entries; or else the later
 * if they lie apart; or else the one with fewer. */
static bool should_exchange(const tally *T)
{
    return (T->first_negated < T->last_kept || T->diagonals[0] == 0) &&
           T->diagonals[0] < T->diagonals[1];
}

/* Exchanges the colours of each component by its own tally, or by the one that is `agreed`. Returns
 * the tally of all those with two colours, before that. */
static tally colour_all(const tcg_layout *L, const tally *agreed)
{
    const tally none = {.first_negated = L->K.rows};
    tally all = none;
    memset(L->sign, 0, L->K.rows * sizeof *L->sign);
    for (int first = 0; first < L->K.rows; first++) {
        int count = L->sign[first] || L->negligible[first] ? 0 : colour_component(L, first);
        tally own = count_rows(L, none, count);
        if (own.first_negated < L->K.rows) {
            all = count_rows(L, all, count);
            for (int k = 0; k < count && should_exchange(agreed ? agreed : &own); k++) {
                L->sign[L->queue[k]] = (int8_t)-L->sign[L->queue[k]];
            }
        }
    }
    return all;
}

bool tcg_find_signs(const tcg_layout *L)
{
    tally all = colour_all(L, NULL);
    bool any = all.first_negated < L->K.rows;
    if (any && all.last_kept < all.first_negated) { /* in two runs, the components must agree */
        colour_all(L, &all);
    }
    for (int i = 0; i < L->K.rows; i++) {
        L->sign[i] = (int8_t)(L->sign[i] ? L->sign[i] : 1);
    }
    return any;
}

bool tcg_signs_conflict(const tcg_layout *L)
{
    bool any = false;
    for (int i = 0; i < L->K.rows && !any; i++) {
        for (int64_t e = L->K.start[i]; e < L->K.start[i + 1] && !L->negligible[i]; e++) {
            int j = L->K.col[e];
            any = any || (is_clear(L, i, j, L->K.value[e]) &&
                          relative_sign(L, i, j, L->K.value[e]) * L->sign[i] * L->sign[j] < 0);
        }
    }
    return any;
}
