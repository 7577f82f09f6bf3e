#include "layout/panels.h"

#include "base/memory.h"

#include <stdlib.h>
#include <string.h>

bool tcg_panels_copy(tcg_panels *copy, const tcg_panels *L)
{
    *copy = *L;
    bool ok = tcg_copy_array(&copy->panel, L->panel, L->count, sizeof *L->panel);
    ok &= tcg_copy_array(&copy->row, L->row, L->indices, sizeof *L->row);
    ok &= tcg_copy_array(&copy->trunk_row, L->trunk_row, L->trunk_rows, sizeof *L->trunk_row);
    copy->value = tcg_alloc(L->entries, sizeof *L->value);
    ok = ok && copy->value;
    int64_t used = 0;
    for (tcg_run *run = copy->run; ok && run < copy->run + TCG_OWNERS; run++) {
        int64_t count = run->last_value - run->first_value;
        memcpy(copy->value + used, L->value + run->first_value, count * sizeof *L->value);
        run->first_value = used;
        run->last_value = used += count;
    }
    if (!ok) {
        tcg_panels_free(copy);
    }
    return ok;
}

size_t tcg_panels_bytes(const tcg_panels *L)
{
    return L->count * sizeof *L->panel + L->indices * sizeof *L->row +
           L->entries * sizeof *L->value;
}

void tcg_panels_free(tcg_panels *L)
{
    free(L->panel);
    free(L->row);
    free(L->trunk_row);
    free(L->value);
    *L = (tcg_panels){0};
}
