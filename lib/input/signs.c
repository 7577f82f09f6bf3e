/* The signs of rows that make K symmetric, as for [M A; -A' N]: a two-colouring of the pairs
 * K_ij, K_ji by whether their signs agree. */
#include "base/error.h"
#include "input/layout.h"

#include <math.h>

/* Entries that should be zero come out of an assembly with any sign, and so may an
 * absolute penalty's. */
static bool is_clear(const tcg_layout *L, int i, int j, double entry)
{
    return fabs(entry) > 1e-12 * fmin(L->largest[i], L->largest[j]) && !L->absolute[j];
}

/* Queues the neighbours of row i that have no sign yet, and returns the queue's new length. */
static int colour_neighbours(const tcg_layout *L, int i, bool clear_only, int count)
{
    const tcg_csr *K = &L->K;
    for (int64_t e = K->start[i]; e < K->start[i + 1] && !L->absolute[i]; e++) {
        int j = K->col[e];
        double entry = K->value[e];
        if (L->sign[j] || (clear_only && !is_clear(L, i, j, entry))) {
            continue;
        }
        double mirror = tcg_csr_at(K, j, i);
        if (fabs(fabs(entry) - fabs(mirror)) <= 1e-6 * fabs(entry)) {
            L->sign[j] = (int8_t)((mirror < 0) == (entry < 0) ? L->sign[i] : -L->sign[i]);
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

/* Either colour may be the negated one, but all components must agree. It is the one with no
 * diagonal entries; or else the later if they lie apart; or else the one with fewer. */
static bool should_exchange(const tcg_layout *L, int count)
{
    int last_kept = 0;
    int first_negated = L->K.rows;
    int diagonals[2] = {0};
    for (const int32_t *i = L->queue; i < L->queue + count; i++) {
        last_kept = L->sign[*i] > 0 && *i > last_kept ? *i : last_kept;
        first_negated = L->sign[*i] < 0 && *i < first_negated ? *i : first_negated;
        diagonals[L->sign[*i] < 0] += L->diagonal[*i] != 0;
    }
    return (first_negated < last_kept || diagonals[0] == 0) && diagonals[0] < diagonals[1];
}

bool tcg_find_signs(const tcg_layout *L)
{
    bool any = false;
    for (int first = 0; first < L->K.rows; first++) {
        int count = L->sign[first] || L->absolute[first] ? 0 : colour_component(L, first);
        bool exchange = should_exchange(L, count);
        for (const int32_t *i = L->queue; i < L->queue + count; i++) {
            L->sign[*i] = (int8_t)(exchange ? -L->sign[*i] : L->sign[*i]);
            any = any || L->sign[*i] < 0;
        }
    }
    for (int i = 0; i < L->K.rows; i++) {
        L->sign[i] = (int8_t)(L->sign[i] ? L->sign[i] : 1);
    }
    return any;
}

/* Rounding is judged by the size of the two rows. That size may be another block's, in other units,
 * so a pair must also be close on the scale of its own. */
static bool is_symmetric_pair(const tcg_layout *L, int i, int j, double gap)
{
    double by_rows = sqrt(L->largest[i]) * sqrt(L->largest[j]);
    double by_diagonals = sqrt(fabs(L->diagonal[i])) * sqrt(fabs(L->diagonal[j]));
    double by_block =
        L->side[i] == L->side[j] ? by_diagonals : fmax(L->crossing[i], L->crossing[j]);
    double negligible = fmin(fabs(L->diagonal[i]), fabs(L->diagonal[j]));
    return gap <= TCG_SYMMETRY_TOLERANCE * fmax(by_rows, by_block) &&
           gap <= fmax(1e-6 * by_block, TCG_SYMMETRY_TOLERANCE * negligible);
}

static const char *likely_cause(const tcg_layout *L, int i, int j, double entry, double mirror)
{
    if (mirror == 0) {
        return "a row was cleared but is not left with its diagonal alone, or an entry is missing";
    }
    if (fabs(fabs(entry) - fabs(mirror)) <= TCG_SYMMETRY_TOLERANCE * fabs(entry)) {
        return "no choice of signs for the rows mends that, as with a Coriolis or convective term";
    }
    if (fabs(entry - mirror) <= 1e-4 * fabs(entry)) {
        return "it may have been saved with too few digits";
    }
    return L->side[i] != L->side[j]
               ? "one block of equations may be scaled, as by a time step; scale it back, and f too"
               : "it may hold a convective term, which must go to the right-hand side";
}

tricg_code tcg_check_layout_symmetry(const tcg_layout *L, tricg_error *error)
{
    const tcg_csr *K = &L->K;
    for (int i = 0; i < K->rows; i++) {
        for (int64_t e = K->start[i]; e < K->start[i + 1]; e++) {
            int j = K->col[e];
            double mirror = tcg_csr_at(K, j, i);
            double gap = fabs(L->sign[i] * K->value[e] - L->sign[j] * mirror);
            bool excused = tcg_layout_is_fixed(L, j) || L->absolute[i] || L->absolute[j];
            if (gap > 0 && !excused && !is_symmetric_pair(L, i, j, gap)) {
                return tcg_fail(error, TRICG_NOT_SYMMETRIC,
                                "K is not symmetric: K(%d, %d) is %.15g but K(%d, %d) is %.15g; %s",
                                i + L->base, j + L->base, K->value[e], j + L->base, i + L->base,
                                mirror, likely_cause(L, i, j, K->value[e], mirror));
            }
        }
    }
    return TRICG_OK;
}
