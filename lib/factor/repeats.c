#include "factor/repeats.h"

#include "base/memory.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { FEWEST_ROWS = 64 };

/* Sweeping the copies together takes the other rows along, so the copies must be most of W. */
static tcg_repeats if_worthwhile(const tcg_csr *W, int copies, int rows)
{
    bool pays = copies > 1 && rows >= FEWEST_ROWS && 2 * (int64_t)copies * rows >= W->rows;
    return pays ? (tcg_repeats){copies, rows} : (tcg_repeats){1, 0};
}

static bool are_equal_rows(const tcg_csr *W, const int32_t *place, int i, int j, double *scratch)
{
    int shift = place[i] - place[j];
    double rounding = 4 * DBL_EPSILON * tcg_csr_at(W, i, i);
    bool equal = W->start[i + 1] - W->start[i] == W->start[j + 1] - W->start[j];
    for (int64_t e = W->start[i]; e < W->start[i + 1]; e++) {
        scratch[place[W->col[e]]] = W->value[e];
    }
    for (int64_t e = W->start[j]; equal && e < W->start[j + 1]; e++) {
        int there = place[W->col[e]] + shift;
        equal = there >= 0 && there < W->rows && scratch[there] != 0 &&
                fabs(scratch[there] - W->value[e]) <= fmin(rounding, 1e-12 * fabs(W->value[e]));
    }
    for (int64_t e = W->start[i]; e < W->start[i + 1]; e++) {
        scratch[place[W->col[e]]] = 0;
    }
    return equal;
}

bool tcg_are_copies(const tcg_csr *W, const int32_t *order, const int32_t *place, int a, int b,
                    int rows, double *scratch)
{
    bool equal = true;
    for (int k = 0; equal && k < rows; k++) {
        equal = are_equal_rows(W, place, order[a + k], order[b + k], scratch);
    }
    return equal;
}

tcg_repeats tcg_repeats_in_order(const tcg_csr *W, const int32_t *order, const int32_t *place,
                                 double *scratch)
{
    int n = W->rows;
    int first = n - 1; /* of the shortest ending that is coupled to nothing before it */
    for (int k = n - 1; k >= first && 2 * first >= n; k--) {
        for (int64_t e = W->start[order[k]]; e < W->start[order[k] + 1]; e++) {
            first = place[W->col[e]] < first ? place[W->col[e]] : first;
        }
    }
    int rows = n - first;
    int copies = 1;
    while (copies < TCG_MOST_COPIES && (int64_t)(copies + 1) * rows <= n &&
           tcg_are_copies(W, order, place, first, first - copies * rows, rows, scratch)) {
        copies++;
    }
    return if_worthwhile(W, copies, rows);
}

typedef struct search {
    const tcg_csr *W;
    int32_t *label; /* the first row of each row's component */
    int32_t *size;  /* at that row */
    int32_t *place;
    double *scratch;
} search;

static void lay_out(search *S, tcg_arena *arena)
{
    S->label = tcg_take(arena, S->W->rows, sizeof *S->label);
    S->size = tcg_take(arena, S->W->rows, sizeof *S->size);
    S->place = tcg_take(arena, S->W->rows, sizeof *S->place);
    S->scratch = tcg_take_doubles(arena, S->W->rows);
}

/* Returns the size of the largest. */
static int label_components(const search *S, int32_t *queue)
{
    const tcg_csr *W = S->W;
    int largest = 0;
    memset(S->label, -1, W->rows * sizeof *S->label);
    for (int first = 0; first < W->rows; first++) {
        int count = S->label[first] < 0;
        queue[0] = first;
        S->label[first] = count ? first : S->label[first];
        for (int next = 0; next < count; next++) {
            for (int64_t e = W->start[queue[next]]; e < W->start[queue[next] + 1]; e++) {
                if (S->label[W->col[e]] < 0) {
                    S->label[W->col[e]] = first;
                    queue[count++] = W->col[e];
                }
            }
        }
        S->size[first] = count;
        largest = count > largest ? count : largest;
    }
    return largest;
}

static void invert(const search *S, const int32_t *order)
{
    for (int k = 0; k < S->W->rows; k++) {
        S->place[order[k]] = k;
    }
}

/* Puts the components of that size last, each with its rows ascending, and returns their number. */
static int gather(const search *S, int rows, int32_t *order)
{
    int n = S->W->rows;
    int candidates = 0;
    int32_t *next = S->place; /* at a component's first row */
    for (int i = 0; i < n; i++) {
        bool chosen = S->size[i] == rows && candidates < TCG_MOST_COPIES;
        next[i] = chosen ? n - ++candidates * rows : -1;
    }
    for (int i = 0, others = 0; i < n; i++) {
        order[next[S->label[i]] < 0 ? others++ : next[S->label[i]]++] = i;
    }
    return candidates;
}

/* Moves the largest set of equal candidates to the end, and returns their number. */
static int keep_equal(const search *S, int candidates, int rows, int32_t *order)
{
    int n = S->W->rows;
    unsigned best = 1;
    invert(S, order);
    for (int a = 0; 2 * __builtin_popcount(best) < candidates + 1 && a < candidates - 1; a++) {
        unsigned equal = 1U << a;
        for (int b = a + 1; b < candidates; b++) {
            equal |= (unsigned)tcg_are_copies(S->W, order, S->place, n - (a + 1) * rows,
                                              n - (b + 1) * rows, rows, S->scratch)
                     << b;
        }
        best = __builtin_popcount(equal) > __builtin_popcount(best) ? equal : best;
    }
    int copies = 0;
    for (int b = 0; b < candidates; b++) {
        for (int k = 0; best >> b & 1 && k < rows; k++) {
            int32_t row = order[n - (b + 1) * rows + k];
            order[n - (b + 1) * rows + k] = order[n - (copies + 1) * rows + k];
            order[n - (copies + 1) * rows + k] = row;
        }
        copies += (int)(best >> b & 1);
    }
    return copies;
}

/* Equal components have equal sums, in any order. */
static bool may_be_equal(const tcg_csr *W, const int32_t *order, int candidates, int rows)
{
    double sums[TCG_MOST_COPIES] = {0};
    bool any = false;
    for (int a = 0; a < candidates; a++) {
        for (int k = W->rows - (a + 1) * rows; k < W->rows - a * rows; k++) {
            for (int64_t e = W->start[order[k]]; e < W->start[order[k] + 1]; e++) {
                sums[a] += fabs(W->value[e]);
            }
        }
        for (int b = 0; b < a; b++) {
            any = any || fabs(sums[a] - sums[b]) <= 1e-9 * sums[a];
        }
    }
    return any;
}

bool tcg_find_repeats(const tcg_csr *W, int32_t *order, tcg_repeats *found)
{
    search S = {.W = W};
    tcg_arena arena = {0};
    lay_out(&S, &arena);
    if (!tcg_arena_allocate(&arena)) {
        return false;
    }
    lay_out(&S, &arena);
    memset(S.scratch, 0, W->rows * sizeof *S.scratch);
    int rows = label_components(&S, order);
    int candidates = if_worthwhile(W, gather(&S, rows, order), rows).copies;
    int copies = candidates > 1 ? keep_equal(&S, candidates, rows, order) : 1;
    bool ok = true;
    if (copies == 1 && candidates > 1 && may_be_equal(W, order, candidates, rows)) {
        for (ptrdiff_t a = 1; ok && a <= candidates; a++) {
            ok = tcg_sort_canonically(W, order + W->rows - a * rows, rows);
        }
        copies = keep_equal(&S, candidates, rows, order);
    }
    *found = if_worthwhile(W, copies, rows);
    free(arena.base);
    return ok;
}
