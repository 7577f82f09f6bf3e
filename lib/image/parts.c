#include "base/memory.h"
#include "image/system.h"
#include "input/census.h"

#include <math.h>

void tcg_get_shifts(tcg_image *image, tcg_matrix *K)
{
    tcg_get_array(image, K->shift, 2, sizeof *K->shift);
    tcg_image_require(image, K->shift[0] >= 0 && K->shift[1] >= 0, "a shift is negative");
}

void tcg_get_given_weight(tcg_image *image, tcg_split *split)
{
    if (split->asked == TRICG_WEIGHT_GIVEN) {
        split->given_for_M = tcg_get_integer(image, 1);
        int n = tcg_block_order(split->K, split->given_for_M ? TCG_OF_M : TCG_OF_N);
        tcg_get_matrix(image, &split->given_W, n, n, tcg_get_entries(image));
        image->code = image->code ? image->code
                                  : tcg_csr_check_diagonal(&split->given_W, "W", 0, image->error);
    }
}

void tcg_get_weight(tcg_image *image, tcg_split *split)
{
    tricg_weight kind = split->weight.kind =
        (tricg_weight)tcg_get_integer(image, TRICG_WEIGHT_NONE);
    split->turned = tcg_get_integer(image, 1);
    bool chosen = split->asked == TRICG_WEIGHT_DEFAULT || split->asked == TRICG_WEIGHT_AUTO;
    tcg_image_require(image,
                      tcg_long_root(split)->semidefinite ? kind == TRICG_WEIGHT_NONE
                      : chosen ? kind >= TRICG_WEIGHT_N && kind <= TRICG_WEIGHT_SCHUR
                               : kind == split->asked,
                      "the weight does not fit");
}

void tcg_get_survey(tcg_image *image, tcg_split *split)
{
    tcg_weight *W = &split->weight;
    int n = tcg_short_order(split);
    W->surveyed = tcg_get_integer(image, 1);
    tcg_image_require(image, W->surveyed || tcg_is_own_weight(split),
                      "the weight has no eigenvalues");
    if (!W->surveyed) {
        return;
    }
    double values[4] = {0};
    W->root.order = tcg_get_order(image, n, tcg_get_integer(image, 1));
    tcg_get_array(image, values, 4, sizeof *values);
    W->least = values[0];
    W->typical = values[1];
    W->largest = values[2];
    W->least_scaled = values[3];
    tcg_image_require(image,
                      W->least > 0 && W->typical > 0 && W->largest > 0 && W->least_scaled > 0,
                      "an eigenvalue is not positive");
    W->more_null = tcg_get_integer(image, 1);
    W->nullity = (int)tcg_get_integer(image, TCG_MOST_NULL_VECTORS);
    size_t count = (size_t)W->nullity * n;
    if (tcg_image_holds(image, count, sizeof *W->null) &&
        tcg_image_allocated(image, (W->null = tcg_alloc(count, sizeof *W->null)) != NULL)) {
        tcg_get_array(image, W->null, count, sizeof *W->null);
    }
}

/* A K that was accepted as symmetric once is so still. */
void tcg_describe_restored(tcg_image *image, tricg_system *system)
{
    tcg_matrix *K = system->K;
    tcg_split *split = &system->split;
    if (!tcg_image_require(image, image->left == 0, "it is too long")) {
        return;
    }
    tcg_mark_fixed_rows(K);
    if (split->restored && tcg_image_allocated(image, tcg_judge_symmetry(K, true))) {
        K->census.symmetric = true;
        K->census.obstacle = (tricg_error){0};
    }
    image->code = image->code ? image->code : tcg_describe_matrix(K, image->error);
    for (int block = TCG_OF_M; split->restored && block <= TCG_OF_N; block++) {
        const tcg_root *R = &split->root[block];
        bool factored = !R->semidefinite && K->census.kind[block] == TRICG_SPARSE;
        tcg_image_require(image, R->semidefinite || !K->census.zero_row[block],
                          "a definite block has an empty row");
        tcg_image_require(image, factored == (R->order != NULL), "an ordering does not fit");
    }
    tcg_image_require(image, !split->restored || !K->census.obstacle.code,
                      "a block has a diagonal of the wrong sign");
}
