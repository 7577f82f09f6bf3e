/* Versions 1 and 2 hold M, A and N as they are iterated on, and a `rest` that they leave out of K.
 * Version 1 ends after the orderings, and has two definite blocks and no rest. */
#include "base/budget.h"
#include "base/memory.h"
#include "image/system.h"
#include "input/input.h"
#include "matrix/blocks.h"

#include <stdlib.h>

enum { DEFINITE, SEMIDEFINITE, ZERO };

/* What was found of a row. Each changed its sign. */
enum { OLD_NEGATED = 1, OLD_FLIPPED = 2 };

typedef struct old_system {
    tcg_csr blocks[2][2];
    tcg_csr rest; /* in the order of (x, y) */
    int32_t *place;
    uint8_t *row; /* likewise */
} old_system;

static void get_blocks(tcg_image *image, tricg_system *system, old_system *old)
{
    tcg_matrix *K = system->K;
    K->m = (int)tcg_get_integer(image, TCG_MAX_DIMENSION);
    K->order = K->m + (int)tcg_get_integer(image, TCG_MAX_DIMENSION);
    int64_t entries[3];
    int64_t state[2] = {DEFINITE, DEFINITE};
    for (int i = 0; i < 3; i++) {
        entries[i] = tcg_get_entries(image);
    }
    for (int block = TCG_OF_M; block <= TCG_OF_N && image->version > 1; block++) {
        state[block] = tcg_get_integer(image, ZERO);
    }
    double of_K = (double)(2 * entries[0] + entries[1] + entries[2]);
    image->code = image->code ? image->code
                              : tcg_admit_matrices(&system->options, of_K, K->order, image->error);
    tcg_csr *A = &old->blocks[TCG_OF_M][TCG_OF_N];
    tcg_get_matrix(image, A, K->m, K->order - K->m, entries[0]);
    tcg_image_allocated(
        image, image->code || tcg_csr_transpose(&old->blocks[TCG_OF_N][TCG_OF_M], A, NULL, NULL));
    for (int block = TCG_OF_M; block <= TCG_OF_N; block++) {
        tcg_csr *W = &old->blocks[block][block];
        int n = tcg_block_order(K, block);
        if (entries[1 + block] > 0 || state[block] == ZERO) {
            tcg_get_matrix(image, W, n, n, entries[1 + block]);
        } else {
            tcg_image_allocated(image, image->code || tcg_csr_identity(W, n));
        }
        system->split.root[block].semidefinite = state[block] != DEFINITE;
    }
}

static void get_layout(tcg_image *image, tricg_system *system, old_system *old)
{
    tcg_matrix *K = system->K;
    tcg_get_shifts(image, K);
    K->assembled = tcg_get_integer(image, 1);
    K->negated = tcg_get_integer(image, 1);
    old->place = tcg_get_order(image, K->order, tcg_get_integer(image, 1));
    for (int block = TCG_OF_M; block <= TCG_OF_N && !image->code; block++) {
        tcg_root *R = &system->split.root[block];
        bool factored =
            !R->semidefinite && tcg_weight_kind(&old->blocks[block][block]) == TRICG_SPARSE;
        R->order = tcg_get_order(image, tcg_block_order(K, block), factored);
    }
}

/* X += term, which is then freed. */
static void accumulate(tcg_image *image, tcg_csr *X, tcg_csr *term)
{
    tcg_csr before = *X;
    if (!image->code && term->start) {
        tcg_image_allocated(image, before.start ? tcg_csr_sum(X, &before, 1, term)
                                                : tcg_csr_copy(X, term));
        tcg_csr_free(&before);
    }
    tcg_csr_free(term);
}

static void get_preparation(tcg_image *image, tricg_system *system, old_system *old)
{
    tcg_matrix *K = system->K;
    K->split = (int)tcg_get_integer(image, K->order);
    system->options.one_triangle = tcg_get_integer(image, 1);
    K->mirrored = tcg_get_integer(image, 1);
    tcg_get_array(image, old->row, K->order, sizeof *old->row);
    for (int block = 0; block < 3; block++) {
        tcg_csr rest = {0};
        int64_t entries = tcg_get_entries(image);
        if (entries > 0) {
            tcg_get_matrix(image, &rest, K->order, K->order, entries);
        }
        accumulate(image, &old->rest, &rest);
    }
}

/* Of row k of the blocks, which are joined in X. The rest has a diagonal only in a weak block. A
 * penalty of the wrong sign was negated whole, and the rest then undid that but for its diagonal.
 */
static int flags_of(const old_system *old, const tcg_csr *X, int k)
{
    const tcg_csr *rest = &old->rest;
    int negated = old->row[k] & OLD_NEGATED ? TCG_ROW_NEGATED : 0;
    if (!rest->start || tcg_csr_at(rest, k, k) != 0) {
        return negated | (rest->start ? TCG_ROW_WEAK : 0);
    }
    int undone = 0;
    for (int64_t e = X->start[k]; e < X->start[k + 1]; e++) {
        double ratio = tcg_csr_at(rest, k, X->col[e]) / X->value[e];
        undone += X->col[e] == k ? 0 : ratio > -2.001 && ratio < -1.999 ? 1 : -1;
    }
    return undone > 0 ? (negated ^ TCG_ROW_NEGATED) | TCG_ROW_OPPOSED : negated;
}

/* K(place, place) = diag(signs) (blocks + rest). Each block kept its own order. */
static void rebuild(tcg_image *image, tcg_matrix *K, old_system *old)
{
    tcg_matrix joined = {K->order, .m = K->m, .row = K->row};
    for (int k = 0; k < K->order; k++) {
        K->row[k] = k < K->m ? 0 : TCG_ROW_OF_N;
    }
    tcg_csr *X = &joined.entries;
    tcg_image_allocated(image, tcg_join_blocks(&joined, old->blocks));
    for (int k = 0; !image->code && k < K->order; k++) {
        K->row[old->place ? old->place[k] : k] =
            (uint8_t)(flags_of(old, X, k) | (k < K->m ? 0 : TCG_ROW_OF_N));
    }
    accumulate(image, X, &old->rest);
    for (int k = 0; !image->code && k < K->order; k++) {
        bool changed = !(old->row[k] & OLD_NEGATED) != !(old->row[k] & OLD_FLIPPED);
        for (int64_t e = X->start[k]; changed != K->negated && e < X->start[k + 1]; e++) {
            X->value[e] *= -1;
        }
    }
    tcg_csr transposed = {0};
    tcg_image_allocated(image, image->code ||
                                   (tcg_csr_transpose(&transposed, X, NULL, old->place) &&
                                    tcg_csr_transpose(&K->entries, &transposed, NULL, old->place) &&
                                    tcg_number_unknowns(K)));
    tcg_csr_free(&transposed);
    tcg_csr_free(X);
}

void tcg_get_old_system(tcg_image *image, tricg_system *system)
{
    tcg_matrix *K = system->K;
    tcg_split *split = &system->split;
    old_system old = {0};
    split->restored = true;
    split->weight.kind = TRICG_WEIGHT_N;
    get_blocks(image, system, &old);
    get_layout(image, system, &old);
    split->turned = K->m < K->order - K->m;
    old.row = image->code ? NULL : tcg_alloc_zero(K->order, sizeof *old.row);
    K->row = old.row ? tcg_alloc(K->order, sizeof *K->row) : NULL;
    if (tcg_image_allocated(image, K->row != NULL) && image->version > 1) {
        get_preparation(image, system, &old);
        split->asked = (tricg_weight)tcg_get_integer(image, TRICG_WEIGHT_GIVEN);
        tcg_get_weight(image, split);
        tcg_get_given_weight(image, split);
        tcg_get_survey(image, split);
    }
    if (!image->code && K->row) {
        rebuild(image, K, &old);
    }
    for (int i = 0; i < 4; i++) {
        tcg_csr_free(&old.blocks[i / 2][i % 2]);
    }
    tcg_csr_free(&old.rest);
    free(old.place);
    free(old.row);
}
