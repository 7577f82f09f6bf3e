/* Between K's vectors and whitened ones. */
#include "krylov/vector.h"
#include "split/whitened.h"

/* out = inv(R) part, by way of `side`, which is one of W's scratch vectors. */
static double whiten(const tcg_whitened *W, const tcg_root *R, const double *part, double *side,
                     double *out)
{
    tcg_root_gather(R, 1, part, side);
    tcg_forward(&W->op.team, W->op.kernels, 1, &R->L, side);
    if (out != side) {
        tcg_copy(R->n, side, out);
    }
    return tcg_root_of_dot(W->split->K, R->n, out, out);
}

static double divide(const tcg_whitened *W, tricg_product inverse, int length, const double *part,
                     double *out)
{
    tcg_call(W->split->K, inverse, length, part, out);
    return tcg_root_of_dot(W->split->K, length, part, out);
}

static double whiten_long(const tcg_whitened *W, const double *part, double *out)
{
    const tcg_split *split = W->split;
    return tcg_has_entries(split->K)
               ? whiten(W, tcg_long_root(split), part, W->long_side, out)
               : divide(W, tcg_inverse_of(split->K, tcg_long_block(split)), W->op.m, part, out);
}

double tcg_whiten_short(const tcg_whitened *W, const double *part, double *out)
{
    const tcg_split *split = W->split;
    return tcg_has_entries(split->K) ? whiten(W, tcg_short_root(split), part, W->short_side, out)
                                     : divide(W, tcg_inverse_weight(split), W->op.n, part, out);
}

static double block_norm(const tcg_whitened *W, const double *part)
{
    const tcg_split *split = W->split;
    int block = tcg_short_block(split);
    return tcg_has_entries(split->K) || split->root[block].semidefinite
               ? whiten(W, &split->root[block], part, W->short_side, W->short_side)
               : divide(W, tcg_inverse_of(split->K, block), W->op.n, part, W->short_side);
}

/* W->plain = (r_b, r_c), with the signs that its rows have in the split. */
static void gather(const tcg_whitened *W, const double *r)
{
    const tcg_matrix *K = W->split->K;
    for (int k = 0; k < K->order; k++) {
        int i = tcg_place(K, k);
        W->plain[k] = tcg_row_sign(K, i) * (K->row[i] & TCG_ROW_OPPOSED ? -r[i] : r[i]);
    }
}

static double *part_of(const tcg_whitened *W, int block)
{
    return W->plain + tcg_block_start(W->split->K, block);
}

tcg_norms tcg_whiten(const tcg_whitened *W, const double *r, double *out)
{
    const tcg_split *split = W->split;
    const double *short_part = part_of(W, tcg_short_block(split));
    tcg_norms norms;
    gather(W, r);
    norms.long_side = whiten_long(W, part_of(W, tcg_long_block(split)), out);
    norms.short_side = tcg_whiten_short(W, short_part, out + W->op.m);
    norms.short_block = tcg_is_own_weight(split) ? norms.short_side : block_norm(W, short_part);
    if (split->turned) {
        tcg_scale(W->op.m, -1, out);
    }
    return norms;
}

double tcg_norm_in_H(const tcg_whitened *W, const double *r)
{
    gather(W, r);
    double of_long = whiten_long(W, part_of(W, tcg_long_block(W->split)), W->long_side);
    return hypot(of_long, block_norm(W, part_of(W, tcg_short_block(W->split))));
}

/* R' y = inv(R) W y */
void tcg_whiten_solution(const tcg_whitened *W, const double *y, double *scratch, double *out)
{
    const tcg_split *split = W->split;
    const tcg_csr *X = tcg_is_own_weight(split) ? tcg_block(split, tcg_short_block(split))
                                                : tcg_weight_matrix(split);
    if (!tcg_has_entries(split->K) || !X->start) {
        tcg_copy(W->op.n, y, out);
        return;
    }
    tcg_csr_multiply(X, y, scratch);
    tcg_whiten_short(W, scratch, out);
}

/* z += a inv(R') w */
static void unwhiten(const tcg_whitened *W, const tcg_root *R, double a, const double *w,
                     double *scratch, double *z)
{
    tcg_copy(R->n, w, scratch);
    tcg_backward(&W->op.team, W->op.kernels, 1, &R->L, scratch);
    tcg_root_scatter_add(R, a, scratch, z);
}

void tcg_unwhiten_solution(const tcg_whitened *W, const double *whitened, double *y)
{
    tcg_zero(W->op.n, y);
    unwhiten(W, tcg_short_root(W->split), 1, whitened, W->short_side, y);
}

void tcg_unwhiten(const tcg_whitened *W, double a, const double *dz, double *d)
{
    const tcg_split *split = W->split;
    const tcg_matrix *K = split->K;
    double *plain = K->place ? W->plain : d;
    tcg_zero(K->order, plain);
    unwhiten(W, tcg_long_root(split), a, dz, W->long_side,
             plain + tcg_block_start(K, tcg_long_block(split)));
    unwhiten(W, tcg_short_root(split), split->turned ? -a : a, dz + W->op.m, W->short_side,
             plain + tcg_block_start(K, tcg_short_block(split)));
    for (int k = 0; K->place && k < K->order; k++) {
        d[K->place[k]] = plain[k];
    }
}
