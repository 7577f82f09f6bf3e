#include "input/symmetry.h"

#include "base/error.h"
#include "base/memory.h"
#include "krylov/vector.h"

#include <stdio.h>
#include <stdlib.h>

static const double NEGLIGIBLE = 1e-12; /* the rest of a row, beside its diagonal */

typedef struct judge {
    tcg_matrix *K;
    double *diagonal, *largest, *crossing; /* of each row: sizes, the last in the other block */
    double *scales;
    bool *negligible;
    int64_t *next; /* entry of each row, in the search for mirrors */
} judge;

tcg_entry_name tcg_name_entry(const tcg_matrix *K, int i, int j)
{
    int block = tcg_block_of(K, i);
    bool in_K = K->assembled || tcg_block_of(K, j) != block;
    int offset = K->base[block] - (in_K ? 0 : tcg_block_start(K, block));
    tcg_entry_name name;
    snprintf(name.text, sizeof name.text, "%c(%d, %d)", in_K ? 'K' : "MN"[block], i + offset,
             j + offset);
    return name;
}

/* The blocks may be wrong here, so every neighbour adds to a row's scale. */
bool tcg_find_negligible_rows(const tcg_csr *K, const double *diagonal, bool *negligible,
                              double *scales)
{
    bool any = false;
    for (int i = 0; i < K->rows; i++) {
        scales[i] = 0;
        for (int64_t e = K->start[i]; e < K->start[i + 1]; e++) {
            double of_column = fabs(diagonal[K->col[e]]);
            scales[i] += of_column > 0 ? K->value[e] / of_column * K->value[e] : 0;
        }
    }
    for (int i = 0; i < K->rows; i++) {
        double beside = 0;
        double coupling = 0;
        for (int64_t e = K->start[i]; e < K->start[i + 1]; e++) {
            int j = K->col[e];
            bool free_column = j != i && (K->start[j + 1] > K->start[j] + 1 || diagonal[j] == 0);
            beside += j == i ? 0 : fabs(K->value[e]);
            coupling += free_column && scales[j] > 0 ? K->value[e] / scales[j] * K->value[e] : 0;
        }
        negligible[i] = beside > 0 && fmax(beside, coupling) < NEGLIGIBLE * fabs(diagonal[i]);
        any = any || negligible[i];
    }
    return any;
}

/* K(j, i). Rows are asked for ascending columns, so each search goes on from the last. */
static double mirror_of(const judge *J, int i, int j)
{
    const tcg_csr *E = &J->K->entries;
    int64_t e = J->next[j];
    while (e < E->start[j + 1] && E->col[e] < i) {
        e++;
    }
    J->next[j] = e;
    return e < E->start[j + 1] && E->col[e] == i ? E->value[e] : 0;
}

static double size_in_block(const judge *J, int i, int j)
{
    return tcg_block_of(J->K, i) == tcg_block_of(J->K, j)
               ? sqrt(J->diagonal[i]) * sqrt(J->diagonal[j])
               : tcg_larger(J->crossing[i], J->crossing[j]);
}

/* Rounding is judged by the size of the two rows. That size may be another block's, in other units,
 * so a pair must also be close on the scale of its own. */
static bool is_rounding(const judge *J, int i, int j, double gap)
{
    double by_rows = sqrt(J->largest[i]) * sqrt(J->largest[j]);
    double by_block = size_in_block(J, i, j);
    return gap <= TCG_SYMMETRY_TOLERANCE * fmax(by_rows, by_block) &&
           gap <=
               fmax(1e-6 * by_block, TCG_SYMMETRY_TOLERANCE * fmin(J->diagonal[i], J->diagonal[j]));
}

static double gap_of(const tcg_matrix *K, int i, int j, double entry, double mirror)
{
    return fabs((K->row[i] ^ K->row[j]) & TCG_ROW_NEGATED ? entry + mirror : entry - mirror);
}

/* Noise makes each of these comparisons a toss-up, so there are no branches. */
static inline bool is_in_doubt(const judge *J, int i, int j, double entry, double mirror)
{
    double gap = gap_of(J->K, i, j, entry, mirror);
    const double *const sizes[] = {J->diagonal, J->crossing};
    const double *size = sizes[tcg_block_of(J->K, i) != tcg_block_of(J->K, j)];
    int excuses = 2 * (gap <= 1e-14 * fabs(mirror)) + 2 * tcg_is_fixed(J->K, j) +
                  (gap <= TCG_SYMMETRY_TOLERANCE * size[i]) +
                  (gap <= TCG_SYMMETRY_TOLERANCE * size[j]);
    return excuses < 2;
}

static bool is_visible(const judge *J, int i, int j, double gap, double mirror)
{
    double size = fmin(size_in_block(J, i, j), fmin(J->largest[i], J->largest[j]));
    return !is_rounding(J, i, j, gap) || gap > 1e-9 * fmax(fabs(mirror), size);
}

static inline bool is_unmatched(const judge *J, int i, int j, double entry, double mirror)
{
    return is_in_doubt(J, i, j, entry, mirror) &&
           is_visible(J, i, j, gap_of(J->K, i, j, entry, mirror), mirror);
}

static const char *likely_cause(const tcg_matrix *K, int i, int j, double entry, double mirror)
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
    return tcg_block_of(K, i) != tcg_block_of(K, j)
               ? "one block of equations may be scaled, as by a time step"
               : "it may hold a convective term";
}

static void note_asymmetry(tcg_matrix *K, int i, int j, double entry, double mirror)
{
    tcg_entry_name name = tcg_name_entry(K, i, j);
    double sign = name.text[0] == 'N' ? -1 : 1;
    K->census.symmetric = false;
    tcg_set_error(&K->census.obstacle, TRICG_NOT_SYMMETRIC,
                  "%c is not symmetric: %s is %.15g but %s is %.15g; %s", name.text[0], name.text,
                  sign * entry, tcg_name_entry(K, j, i).text, sign * mirror + 0.0,
                  likely_cause(K, i, j, entry, mirror));
}

static void compare_row(const judge *J, int i)
{
    tcg_matrix *K = J->K;
    const tcg_csr *E = &K->entries;
    for (int64_t e = E->start[i]; e < E->start[i + 1]; e++) {
        int j = E->col[e];
        double mirror = mirror_of(J, i, j);
        if (!is_unmatched(J, i, j, E->value[e], mirror)) {
            continue;
        }
        K->census.unmatched_entries++;
        if (!is_rounding(J, i, j, gap_of(K, i, j, E->value[e], mirror)) && !J->negligible[i] &&
            !J->negligible[j] && K->census.symmetric) {
            note_asymmetry(K, i, j, E->value[e], mirror);
        }
    }
}

/* The usual case, in half the time: each entry below the diagonal meets its mirror, and those above
 * that are passed over have none. */
static bool is_surely_symmetric(const judge *J)
{
    const tcg_matrix *K = J->K;
    const tcg_csr E = K->entries;
    int64_t doubts = 0;
    for (int i = 0; i < E.rows && doubts == 0; i++) {
        int64_t e = E.start[i];
        for (; e < E.start[i + 1] && E.col[e] < i; e++) {
            int j = E.col[e];
            int64_t d = J->next[j];
            for (; d < E.start[j + 1] && E.col[d] < i; d++) {
                doubts += is_unmatched(J, j, E.col[d], E.value[d], 0);
            }
            bool found = d < E.start[j + 1] && E.col[d] == i;
            doubts += is_unmatched(J, i, j, E.value[e], found ? E.value[d] : 0);
            J->next[j] = d + found;
        }
        J->next[i] = e + (e < E.start[i + 1] && E.col[e] == i);
    }
    for (int i = 0; i < E.rows && doubts == 0; i++) {
        for (int64_t e = J->next[i]; e < E.start[i + 1]; e++) {
            doubts += is_unmatched(J, i, E.col[e], E.value[e], 0);
        }
    }
    return doubts == 0;
}

static void measure_rows(const judge *J)
{
    const tcg_csr *E = &J->K->entries;
    for (int i = 0; i < E->rows; i++) {
        double largest = 0;
        double crossing = 0;
        J->negligible[i] = false;
        for (int64_t e = E->start[i]; e < E->start[i + 1]; e++) {
            double size = fabs(E->value[e]);
            bool crosses = tcg_block_of(J->K, E->col[e]) != tcg_block_of(J->K, i);
            largest = tcg_larger(largest, size);
            crossing = tcg_larger(crossing, size * crosses);
        }
        J->diagonal[i] = fabs(tcg_csr_at(E, i, i));
        J->largest[i] = largest;
        J->crossing[i] = crossing;
    }
}

static void compare_rows(const judge *J, bool lenient)
{
    tcg_census *C = &J->K->census;
    measure_rows(J);
    if (lenient) {
        tcg_find_negligible_rows(&J->K->entries, J->diagonal, J->negligible, J->scales);
    }
    C->symmetric = true;
    C->unmatched_entries = 0;
    C->obstacle = (tricg_error){0};
    if (is_surely_symmetric(J)) {
        return;
    }
    memcpy(J->next, J->K->entries.start, J->K->order * sizeof *J->next);
    for (int i = 0; i < J->K->order; i++) {
        compare_row(J, i);
    }
}

static void lay_out(judge *J, tcg_arena *arena)
{
    double **arrays[] = {&J->diagonal, &J->largest, &J->crossing, &J->scales};
    for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++) {
        *arrays[i] = tcg_take_doubles(arena, J->K->order);
    }
    J->negligible = tcg_take(arena, J->K->order, sizeof *J->negligible);
    J->next = tcg_take(arena, J->K->order, sizeof *J->next);
}

bool tcg_judge_symmetry(tcg_matrix *K, bool lenient)
{
    judge J = {.K = K};
    tcg_arena arena = {0};
    lay_out(&J, &arena);
    if (!tcg_arena_allocate(&arena)) {
        return false;
    }
    lay_out(&J, &arena);
    compare_rows(&J, false);
    if (lenient && !K->census.symmetric) {
        compare_rows(&J, true);
    }
    free(arena.base);
    return true;
}
