/* The operator of a system that is known only by its products: inv(H) K, in the inner products of
 * the long side's block and of the weight, as in the paper. */
#include "krylov/vector.h"
#include "split/whitened.h"

tricg_product tcg_inverse_weight(const tcg_split *split)
{
    return tcg_is_own_weight(split) ? tcg_inverse_of(split->K, tcg_short_block(split))
                                    : split->weight.products.W_inverse;
}

/* Leaves the product before its inverse in long_side. */
static void apply(void *context, const double *v, double *Av)
{
    const tcg_whitened *W = context;
    const tcg_split *split = W->split;
    int block = tcg_long_block(split);
    tcg_call(split->K, tcg_product_of(split->K, block, 1 - block), W->op.m, v, W->long_side);
    tcg_call(split->K, tcg_inverse_of(split->K, block), W->op.m, W->long_side, Av);
}

/* out = inv(W) (A'u + N d), where d may be NULL. */
static void map_to_short_side(const tcg_whitened *W, const double *u, const double *d, double *out)
{
    const tcg_split *split = W->split;
    int block = tcg_short_block(split);
    tcg_call(split->K, tcg_product_of(split->K, block, 1 - block), W->op.n, u, W->short_side);
    if (d) {
        tcg_call(split->K, tcg_product_of(split->K, block, block), W->op.n, d,
                 W->op.weighed[TCG_SHORT]);
        tcg_axpy(W->op.n, 1, W->op.weighed[TCG_SHORT], W->short_side);
    }
    tcg_call(split->K, tcg_inverse_weight(split), W->op.n, W->short_side, out);
}

static void apply_transpose(void *context, const double *u, double *Atu)
{
    map_to_short_side(context, u, NULL, Atu);
}

static void apply_gram(void *context, int count, double *const *d, double *const *s,
                       double *squares)
{
    const tcg_whitened *W = context;
    bool shifted = W->op.shift > 0;
    double *u = W->op.weighed[TCG_LONG];
    for (int i = 0; i < count; i++) {
        apply(context, d[i], u);
        map_to_short_side(W, u, shifted ? NULL : d[i], s[i]);
        squares[i] = cblas_ddot(W->op.m, u, 1, W->long_side, 1);
        tcg_finish_gram(W, d[i], s[i], &squares[i]);
    }
}

static void weigh(void *context, tcg_side side, const double *x, double *out)
{
    const tcg_whitened *W = context;
    const tcg_split *split = W->split;
    int block = side == TCG_LONG ? tcg_long_block(split) : tcg_short_block(split);
    bool own = side == TCG_LONG || tcg_is_own_weight(split);
    tcg_call(split->K, own ? tcg_product_of(split->K, block, block) : split->weight.products.W,
             tcg_length(&W->op, side), x, out);
}

static void sum(void *context, double *values, int count)
{
    const tricg_products *P = &((const tcg_whitened *)context)->split->K->products;
    P->sum(P->context, values, count);
}

void tcg_products_take(tcg_whitened *W, tcg_arena *arena)
{
    const tricg_products *P = &W->split->K->products;
    W->op.apply = apply;
    W->op.apply_transpose = apply_transpose;
    W->op.apply_gram = apply_gram;
    W->op.weigh = weigh;
    W->op.sum = P->sum ? sum : NULL;
    W->op.rank = P->rank;
    W->long_side = tcg_take_doubles(arena, W->op.m);
    W->short_side = tcg_take_doubles(arena, W->op.n);
    W->op.weighed[TCG_LONG] = tcg_take_doubles(arena, W->op.m);
    W->op.weighed[TCG_SHORT] = tcg_take_doubles(arena, W->op.n);
}
