/* An ordering's beginning and end, and the matrix that it orders. */
#include "ordering/ordering.h"

#include "base/memory.h"

#include <stdlib.h>

/* FNV-1a. The diagonal is always there, and fixed rows' columns never. */
static uint64_t hash_pattern(const tcg_matrix *K)
{
    const tcg_csr *E = &K->entries;
    uint64_t hash =
        14695981039346656037U ^ (uint64_t)K->order ^ (uint64_t)K->census.symmetric << 32;
    for (int i = 0; i < K->order; i++) {
        for (int64_t e = E->start[i]; e < E->start[i + 1]; e++) {
            if (E->col[e] != i && !tcg_is_fixed(K, E->col[e])) {
                hash = (hash ^ ((uint64_t)i << 32 | (uint32_t)E->col[e])) * 1099511628211U;
            }
        }
    }
    return hash;
}

bool tcg_ordering_begin(tcg_ordering *O, const tcg_matrix *K, const tcg_ordering *like)
{
    *O = (tcg_ordering){K, .pattern = hash_pattern(K)};
    if (!like || like->stage < TCG_ANALYSED || like->pattern != O->pattern ||
        like->supernodes.n != K->order) {
        return true;
    }
    O->stage = like->stage;
    O->outline = like->outline;
    O->outline.order = NULL; /* so that any dissection looks at all of K */
    O->fill = like->fill;
    return tcg_copy_array(&O->order, like->order, K->order, sizeof *O->order) &&
           tcg_supernodes_copy(&O->supernodes, &like->supernodes);
}

bool tcg_copy_scaled(tcg_csr *X, const tcg_matrix *K, const double *rows, const double *cols)
{
    const tcg_csr *E = &K->entries;
    if (!tcg_csr_alloc(X, K->order, K->order, tcg_csr_entries(E) + K->order)) {
        return false;
    }
    int64_t next = 0;
    for (int i = 0; i < K->order; i++) {
        bool has_diagonal = false;
        for (int64_t e = E->start[i]; e <= E->start[i + 1]; e++) {
            int j = e < E->start[i + 1] ? E->col[e] : K->order;
            if (j > i && !has_diagonal) {
                X->col[next] = i;
                X->value[next++] = 0;
            }
            has_diagonal = j >= i;
            if (j == i || (j < K->order && !tcg_is_fixed(K, j))) {
                X->col[next] = j;
                X->value[next++] = rows ? rows[i] * E->value[e] * cols[j] : E->value[e];
            }
        }
        X->start[i + 1] = next;
    }
    return true;
}

size_t tcg_ordering_bytes(const tcg_ordering *O)
{
    size_t indices = (O->order ? O->K->order : 0) +
                     (O->outline.order ? tcg_block_order(O->K, O->K->gauge->base) : 0);
    return indices * sizeof(int32_t) + O->supernodes.bytes;
}

void tcg_ordering_free(tcg_ordering *O)
{
    free(O->outline.order);
    free(O->order);
    tcg_supernodes_free(&O->supernodes);
}
