#include "input/census.h"

#include "base/error.h"
#include "base/memory.h"
#include "matrix/magnitudes.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static uint64_t mixed(uint64_t hash, uint64_t word)
{
    hash = (hash ^ word) * 0x9e3779b97f4a7c15U;
    return hash ^ hash >> 32;
}

static uint64_t bits_of(double value)
{
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

static void note_wrong_sign(tcg_matrix *K, int i, double diagonal)
{
    const char *block = tcg_block_of(K, i) == TCG_OF_M ? "M" : "N";
    tcg_set_error(&K->census.obstacle, TRICG_NOT_DEFINITE,
                  "K is not quasi-definite when split after row %d: %s is %g, of the wrong sign "
                  "for %s",
                  K->m - 1 + K->base[TCG_OF_M], tcg_name_entry(K, i, i).text, diagonal, block);
}

static void note_zero_diagonal(tcg_matrix *K, int i, int j)
{
    tcg_set_error(&K->census.obstacle, TRICG_NOT_DEFINITE,
                  "%s is not positive definite, nor semidefinite: %s is 0, but %s, in the same "
                  "block, is not",
                  tcg_block_of(K, i) == TCG_OF_M ? "M" : "N", tcg_name_entry(K, i, i).text,
                  tcg_name_entry(K, i, j).text);
}

static void count_row(tcg_matrix *K, int i)
{
    const tcg_csr *E = &K->entries;
    tcg_census *C = &K->census;
    int block = tcg_block_of(K, i);
    int neighbour = -1;
    double diagonal = 0;
    for (int64_t e = E->start[i]; e < E->start[i + 1]; e++) {
        int j = E->col[e];
        if (j != i && tcg_is_fixed(K, j)) {
            C->fixed_entries++;
        } else if (tcg_block_of(K, j) != block) {
            C->entries[TCG_OF_A] += block == TCG_OF_M;
        } else {
            C->entries[block]++;
            C->pattern[block] = mixed(C->pattern[block], (uint64_t)i << 32 | (uint32_t)j);
            C->values[block] = mixed(C->values[block], bits_of(tcg_row_sign(K, i) * E->value[e]));
            diagonal = j == i ? E->value[e] : diagonal;
            neighbour = j == i || neighbour >= 0 ? neighbour : j;
        }
    }
    bool negated = K->row[i] & (TCG_ROW_OPPOSED | TCG_ROW_WEAK);
    double definite = (negated ? -1 : 1) * tcg_diagonal_sign(K, i) * diagonal;
    C->values[block] = mixed(C->values[block], negated);
    C->free_rows[block] += !tcg_is_fixed(K, i);
    C->negated_rows += !(K->row[i] & TCG_ROW_NEGATED) != !(K->row[i] & TCG_ROW_OPPOSED);
    C->zero_row[block] |= diagonal == 0;
    if (neighbour >= 0 || (definite != 1 && C->kind[block] == TRICG_IDENTITY)) {
        C->kind[block] = neighbour >= 0 ? TRICG_SPARSE : TRICG_DIAGONAL;
    }
    if (definite < 0 && !C->obstacle.code) {
        note_wrong_sign(K, i, diagonal);
    } else if (definite == 0 && neighbour >= 0 && !C->obstacle.code) {
        note_zero_diagonal(K, i, neighbour);
    }
}

void tcg_mark_fixed_rows(tcg_matrix *K)
{
    const tcg_csr *E = &K->entries;
    for (int i = 0; i < K->order; i++) {
        int64_t e = E->start[i];
        if (E->start[i + 1] == e + 1 && E->col[e] == i) {
            K->row[i] &= TCG_ROW_NEGATED | TCG_ROW_OF_N;
            K->row[i] |=
                TCG_ROW_FIXED | (tcg_diagonal_sign(K, i) * E->value[e] < 0 ? TCG_ROW_OPPOSED : 0);
        } else if (tcg_is_fixed(K, i)) {
            K->row[i] &= TCG_ROW_NEGATED | TCG_ROW_OF_N;
        }
    }
}

/* The block with more unknowns, or else the one with a whole diagonal. */
static int base_block(const tcg_census *C)
{
    int surplus = C->free_rows[TCG_OF_M] - C->free_rows[TCG_OF_N];
    return surplus < 0 || (surplus == 0 && C->zero_row[TCG_OF_M] && !C->zero_row[TCG_OF_N]);
}

tricg_code tcg_describe_matrix(tcg_matrix *K, tricg_error *error)
{
    tcg_census *C = &K->census;
    tcg_mark_fixed_rows(K);
    if (!C->symmetric && !tcg_judge_symmetry(K, true)) {
        return tcg_no_memory(error, "K");
    }
    for (int i = 0; i < K->order; i++) {
        count_row(K, i);
    }
    for (int block = TCG_OF_M; block <= TCG_OF_N; block++) {
        C->kind[block] = C->zero_row[block] && C->entries[block] == 0 ? TRICG_ZERO : C->kind[block];
    }
    K->gauge = tcg_gauge_create(K->order, base_block(C));
    return tcg_gauge_prepare(K) && tcg_find_pieces(K) ? TRICG_OK
                                                      : tcg_no_memory(error, "the scales of K");
}
