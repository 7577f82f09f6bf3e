#include "matrix/blocks.h"

#include <stdlib.h>

static double nearest_definite(const tcg_matrix *K, int i, int j, double value)
{
    bool negated = (i == j && K->row[i] & TCG_ROW_OPPOSED) || K->row[i] & K->row[j] & TCG_ROW_WEAK;
    return negated ? -value : value;
}

/* Unknowns keep their order within a block, so rows come out sorted. */
bool tcg_cut_block(tcg_csr *X, const tcg_matrix *K, int rows, int cols, bool whole)
{
    const tcg_csr *E = &K->entries;
    int32_t *position = tcg_positions(K);
    int height = tcg_block_order(K, rows);
    int first = tcg_block_start(K, cols);
    *X = (tcg_csr){0};
    for (tcg_builder B = {.X = X};
         position && tcg_builder_pass(&B, height, tcg_block_order(K, cols));) {
        for (int k = 0; k < height; k++) {
            int i = tcg_place(K, tcg_block_start(K, rows) + k);
            double sign = rows == cols ? tcg_diagonal_sign(K, i) : tcg_row_sign(K, i);
            for (int64_t e = E->start[i]; e < E->start[i + 1]; e++) {
                int j = E->col[e];
                if (tcg_block_of(K, j) == cols && (whole || j == i || !tcg_is_fixed(K, j))) {
                    double value = whole ? E->value[e] : nearest_definite(K, i, j, E->value[e]);
                    tcg_builder_add(&B, k, position[j] - first, sign * value);
                }
            }
        }
    }
    free(position);
    return X->start != NULL;
}

/* Merges row k of a block's two parts, as row i of K. */
static void join_row(tcg_builder *B, const tcg_matrix *K, const tcg_csr parts[2], int i, int k)
{
    int64_t next[] = {parts[0].start[k], parts[1].start[k]};
    for (;;) {
        int col[2];
        for (int cols = TCG_OF_M; cols <= TCG_OF_N; cols++) {
            col[cols] = next[cols] < parts[cols].start[k + 1]
                            ? tcg_place(K, tcg_block_start(K, cols) + parts[cols].col[next[cols]])
                            : K->order;
        }
        int cols = col[TCG_OF_N] < col[TCG_OF_M];
        if (col[cols] == K->order) {
            return;
        }
        double sign = cols == tcg_block_of(K, i) ? tcg_diagonal_sign(K, i) : tcg_row_sign(K, i);
        tcg_builder_add(B, i, col[cols], sign * parts[cols].value[next[cols]++]);
    }
}

bool tcg_join_blocks(tcg_matrix *K, tcg_csr blocks[2][2])
{
    for (tcg_builder B = {.X = &K->entries}; tcg_builder_pass(&B, K->order, K->order);) {
        int seen[2] = {0};
        for (int i = 0; i < K->order; i++) {
            int block = tcg_block_of(K, i);
            join_row(&B, K, blocks[block], i, seen[block]++);
        }
    }
    return K->entries.start != NULL;
}
