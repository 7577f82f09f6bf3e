/* An order of a component's rows that does not depend on their numbers.
 *
 * Each row has a signature, at first a hash of its values. While some rows share one, a
 * breadth-first search from a row that does not mixes the signatures along all shortest paths. Rows
 * that this cannot part are usually mirror images in a mesh, of which either will do, so the next
 * search is from one of them. There is no backtracking, so the caller must check the outcome.
 */
#include "base/memory.h"
#include "factor/repeats.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_SEARCHES = 16, PATIENCE = 2 };

typedef struct signed_row {
    uint64_t signature;
    int32_t row;
} signed_row;

typedef struct sorter {
    const tcg_csr *W;
    int count;
    signed_row *sorted;
    uint64_t *signature; /* by row of W, as is the distance */
    int32_t *distance;
} sorter;

static void lay_out(sorter *S, tcg_arena *arena)
{
    S->sorted = tcg_take(arena, S->count, sizeof *S->sorted);
    S->signature = tcg_take(arena, S->W->rows, sizeof *S->signature);
    S->distance = tcg_take(arena, S->W->rows, sizeof *S->distance);
}

/* Only the leading 28 bits of the value's fraction count, so that rounding seldom does. */
static uint64_t mix(uint64_t hash, double value)
{
    uint64_t bits;
    value *= 1.0123456789; /* away from round numbers */
    memcpy(&bits, &value, sizeof bits);
    hash = (hash ^ hash >> 31) * 0x9e3779b97f4a7c15U + (bits >> 24);
    return (hash ^ hash >> 29) * 0xbf58476d1ce4e5b9U;
}

static int by_signature(const void *first, const void *second)
{
    const signed_row *a = first;
    const signed_row *b = second;
    return a->signature != b->signature ? (a->signature < b->signature ? -1 : 1) : a->row - b->row;
}

typedef struct census {
    int classes;
    int unique,
        tied; /* a row with a signature of its own, and one of the smallest other class; or -1 */
} census;

static census sort(const sorter *S)
{
    for (int k = 0; k < S->count; k++) {
        S->sorted[k].signature = S->signature[S->sorted[k].row];
    }
    qsort(S->sorted, S->count, sizeof *S->sorted, by_signature);
    census C = {0, -1, -1};
    for (int first = 0, end = 0, smallest = S->count + 1; first < S->count;
         first = end, C.classes++) {
        while (end < S->count && S->sorted[end].signature == S->sorted[first].signature) {
            end++;
        }
        if (end - first == 1) {
            C.unique = S->sorted[first].row;
        } else if (end - first < smallest) {
            smallest = end - first;
            C.tied = S->sorted[first].row;
        }
    }
    return C;
}

static void search_from(const sorter *S, int source, int32_t *queue)
{
    const tcg_csr *W = S->W;
    memset(S->distance, -1, W->rows * sizeof *S->distance);
    queue[0] = source;
    S->distance[source] = 0;
    for (int next = 0, count = 1; next < count; next++) {
        int i = queue[next];
        S->signature[i] = mix(S->signature[i], S->distance[i]);
        for (int64_t e = W->start[i]; e < W->start[i + 1]; e++) {
            int j = W->col[e];
            if (S->distance[j] < 0 && count < S->count) {
                S->distance[j] = S->distance[i] + 1;
                queue[count++] = j;
            }
            S->signature[j] +=
                S->distance[j] > S->distance[i] ? mix(S->signature[i], W->value[e]) : 0;
        }
    }
}

bool tcg_sort_canonically(const tcg_csr *W, int32_t *rows, int count)
{
    sorter S = {W, .count = count};
    tcg_arena arena = {0};
    lay_out(&S, &arena);
    if (!tcg_arena_allocate(&arena)) {
        return false;
    }
    lay_out(&S, &arena);
    memset(S.signature, 0, W->rows * sizeof *S.signature);
    for (int k = 0; k < count; k++) {
        int i = S.sorted[k].row = rows[k];
        for (int64_t e = W->start[i]; e < W->start[i + 1]; e++) {
            S.signature[i] += mix(W->col[e] == i, W->value[e]);
        }
    }
    census now = sort(&S);
    for (int searches = 0, fruitless = 0; now.tied >= 0 && searches < MOST_SEARCHES; searches++) {
        int before = now.classes;
        search_from(&S, now.unique >= 0 && fruitless < PATIENCE ? now.unique : now.tied, rows);
        now = sort(&S);
        fruitless = now.classes > before ? 0 : fruitless + 1;
    }
    for (int k = 0; k < count; k++) {
        rows[k] = S.sorted[k].row;
    }
    free(arena.base);
    return true;
}
