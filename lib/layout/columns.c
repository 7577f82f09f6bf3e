#include "layout/columns.h"

#include "base/memory.h"

#include <stdlib.h>
#include <string.h>

static void lay_out(tcg_columns *L, tcg_arena *arena, const tcg_supernodes *S, size_t size)
{
    size_t entries = TCG_PADDING;
    *L = (tcg_columns){.S = S, .block = arena->base};
    for (int s = 0; s < S->count; s++) {
        entries += tcg_supernode_entries(S, s);
        L->trunk_rows += S->owner[s] == TCG_TRUNK ? tcg_width(S, s) : 0;
        L->tallest = tcg_height(S, s) > L->tallest ? tcg_height(S, s) : L->tallest;
    }
    L->value = tcg_take(arena, entries, size);
    L->offset = tcg_take(arena, S->count, sizeof *L->offset);
    L->sign = tcg_take(arena, S->n, sizeof *L->sign);
    L->place = tcg_take(arena, S->n, sizeof *L->place);
    L->slot = S->branches > 1 ? tcg_take(arena, S->indices, sizeof *L->slot) : S->row;
    L->trunk_row = tcg_take(arena, L->trunk_rows, sizeof *L->trunk_row);
    L->bytes = arena->used;
}

size_t tcg_columns_bytes(const tcg_supernodes *S, size_t size)
{
    tcg_columns L;
    lay_out(&L, &(tcg_arena){0}, S, size);
    return L.bytes;
}

static bool find_slots(const tcg_columns *L)
{
    const tcg_supernodes *S = L->S;
    int32_t *place = tcg_alloc(S->n, sizeof *place); /* among the trunk's rows */
    for (int s = 0, count = 0; place && s < S->count; s++) {
        for (int j = S->first[s]; j < S->first[s + 1]; j++) {
            place[j] = S->owner[s] == TCG_TRUNK ? count++ : -1;
            if (place[j] >= 0) {
                L->trunk_row[place[j]] = j;
            }
        }
    }
    for (int s = 0; place && s < S->count; s++) {
        int copy = S->owner[s] == TCG_TRUNK ? -1 : S->owner[s] - 1;
        for (int64_t e = S->start[s]; e < S->start[s + 1]; e++) {
            int row = S->row[e];
            L->slot[e] =
                copy >= 0 && place[row] >= 0 ? S->n + copy * L->trunk_rows + place[row] : row;
        }
    }
    bool ok = place != NULL;
    free(place);
    return ok;
}

bool tcg_columns_create(tcg_columns *L, const tcg_supernodes *S, size_t size)
{
    tcg_arena arena = {.used = tcg_columns_bytes(S, size)};
    *L = (tcg_columns){0};
    if (!tcg_arena_allocate(&arena)) {
        return false;
    }
    lay_out(L, &arena, S, size);
    memset(L->value, 0, TCG_PADDING * size);
    int64_t offset = TCG_PADDING;
    for (int s = 0; s < S->count; s++) {
        L->offset[s] = offset;
        offset += tcg_supernode_entries(S, s);
    }
    return S->branches == 1 || find_slots(L);
}
