/* Rows that had to be negated tell the two fields apart, but not which is which. So if the fields
 * are interleaved, pieces of K that are not connected may each have guessed differently. */
#include "base/memory.h"
#include "input/census.h"

#include <stdlib.h>

static bool may_have_guessed(const tcg_matrix *K)
{
    bool any = false;
    for (int i = 0; K->place && i < K->order; i++) {
        any = any || K->row[i] & TCG_ROW_NEGATED;
    }
    return any && K->census.kind[TCG_OF_M] != TRICG_ZERO && K->census.kind[TCG_OF_N] != TRICG_ZERO;
}

/* Lists the rows that are connected to `first` as a piece, if they are in both blocks. */
static void add_piece(tcg_matrix *K, int first, bool *seen)
{
    const tcg_csr *E = &K->entries;
    tcg_pieces *P = &K->pieces;
    int end = P->start[P->count];
    bool in_both = false;
    P->row[end++] = first;
    seen[first] = true;
    for (int next = end - 1; next < end; next++) {
        int i = P->row[next];
        in_both |= tcg_block_of(K, i) != tcg_block_of(K, first);
        for (int64_t e = E->start[i]; e < E->start[i + 1]; e++) {
            if (!seen[E->col[e]] && !tcg_is_fixed(K, E->col[e])) {
                seen[E->col[e]] = true;
                P->row[end++] = E->col[e];
            }
        }
    }
    if (in_both) {
        P->start[++P->count] = end;
    }
}

bool tcg_find_pieces(tcg_matrix *K)
{
    tcg_pieces *P = &K->pieces;
    if (!may_have_guessed(K)) {
        return true;
    }
    bool *seen = tcg_alloc_zero(K->order, sizeof *seen);
    P->row = tcg_alloc_zero(2 * (size_t)K->order + 1, sizeof *P->row);
    bool ok = seen && P->row;
    P->start = ok ? P->row + K->order : NULL;
    for (int first = 0; ok && first < K->order; first++) {
        if (!seen[first]) {
            add_piece(K, first, seen);
        }
    }
    free(seen);
    if (P->count < 2) {
        free(P->row);
        *P = (tcg_pieces){0};
    }
    return ok;
}
