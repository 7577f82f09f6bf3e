#include "split/whitened.h"

#include "krylov/vector.h"

enum { CACHED_VALUES = 1 << 19 };

/* One stage of a product, to be split by rows. */
typedef struct stage {
    const tcg_lane_kernels *kernels;
    const tcg_csr *B;
    const double *in;
    double *out;
    int length, count;
    double *const *vectors;
    double squares[TCG_MAX_PARTS][TCG_MAX_LANES];
} stage;

static void multiply_part(void *context, int part, int parts)
{
    const stage *S = context;

    /* Other cores have just written much of the input. Fetched in order, it streams across; fetched
     * as the rows ask for it, each line would be waited for. */
    size_t values = (size_t)S->B->cols * S->kernels->lanes;
    if (parts > 1 && values <= CACHED_VALUES) {
        for (size_t i = 0; i < values; i += 8) {
            __builtin_prefetch(S->in + i, 0, 2);
        }
    }
    S->kernels->multiply(S->B, tcg_csr_part_start(S->B, part, parts),
                         tcg_csr_part_start(S->B, part + 1, parts), S->in, S->out);
}

static void interleave_part(void *context, int part, int parts)
{
    const stage *S = context;
    S->kernels->interleave(tcg_part_start(S->length, part, parts),
                           tcg_part_start(S->length, part + 1, parts), S->count, S->vectors,
                           S->out);
}

static void separate_part(void *context, int part, int parts)
{
    const stage *S = context;
    S->kernels->separate(tcg_part_start(S->length, part, parts),
                         tcg_part_start(S->length, part + 1, parts), S->in, S->count, S->vectors);
}

static void squares_part(void *context, int part, int parts)
{
    stage *S = context;
    S->kernels->squares(tcg_part_start(S->length, part, parts),
                        tcg_part_start(S->length, part + 1, parts), S->in, S->squares[part]);
}

/* Runs a task over `length` elements in lanes, and returns the number of parts. */
static int over_elements(const tcg_whitened *W, tcg_task task, stage *S, int length)
{
    int parts = tcg_parts_for(W->op.team.parts, (double)length * S->kernels->lanes * 8);
    S->length = length;
    tcg_team_run(&W->op.team, parts, task, S);
    return parts;
}

static void multiply(const tcg_whitened *W, const tcg_lane_kernels *kernels, const tcg_csr *B,
                     const double *in, double *out)
{
    const tcg_team *team = &W->op.team;
    stage S = {.kernels = kernels, .B = B, .in = in};
    S.out = out;
    tcg_team_run(team, tcg_parts_for(team->parts, (double)tcg_csr_bytes(B)), multiply_part, &S);
}

/* long_side = inv(L_long) B inv(L_short') short_side. The input is lost; `with_own` first puts the
 * short side's own block times it aside, for the way back. */
static void to_long_side(const tcg_whitened *W, const tcg_lane_kernels *kernels, bool with_own)
{
    const tcg_split *split = W->split;
    tcg_backward(&W->op.team, W->op.kernels, kernels->lanes, &tcg_short_root(split)->L,
                 W->short_side);
    if (with_own) {
        multiply(W, kernels, &split->own, W->short_side, W->own_side);
    }
    multiply(W, kernels, &split->B, W->short_side, W->long_side);
    tcg_forward(&W->op.team, W->op.kernels, kernels->lanes, &tcg_long_root(split)->L, W->long_side);
}

static void to_short_side(const tcg_whitened *W, const tcg_lane_kernels *kernels, bool with_own)
{
    const tcg_split *split = W->split;
    tcg_backward(&W->op.team, W->op.kernels, kernels->lanes, &tcg_long_root(split)->L,
                 W->long_side);
    multiply(W, kernels, &split->Bt, W->long_side, W->short_side);
    for (ptrdiff_t i = 0; with_own && i < (ptrdiff_t)W->op.n * kernels->lanes; i++) {
        W->short_side[i] += W->own_side[i];
    }
    tcg_forward(&W->op.team, W->op.kernels, kernels->lanes, &tcg_short_root(split)->L,
                W->short_side);
}

static void apply(void *context, const double *v, double *Av)
{
    const tcg_whitened *W = context;
    tcg_copy(W->op.n, v, W->short_side);
    to_long_side(W, tcg_lanes_for(W->op.kernels, 1), false);
    tcg_copy(W->op.m, W->long_side, Av);
}

static void apply_transpose(void *context, const double *u, double *Atu)
{
    const tcg_whitened *W = context;
    tcg_copy(W->op.m, u, W->long_side);
    to_short_side(W, tcg_lanes_for(W->op.kernels, 1), false);
    tcg_copy(W->op.n, W->short_side, Atu);
}

void tcg_finish_gram(const tcg_whitened *W, const double *d, double *s, double *square)
{
    const tcg_operator *op = &W->op;
    const tcg_weight *weight = &W->split->weight;
    if (op->shift > 0 && weight->nullity == 0) {
        return;
    }
    const double *Wd = tcg_weighed(op, TCG_SHORT, d);
    double h[TCG_MOST_NULL_VECTORS];
    for (ptrdiff_t k = 0; k < weight->nullity; k++) {
        h[k] = cblas_ddot(op->n, weight->null + k * op->n, 1, Wd, 1);
    }
    if (weight->nullity > 0) {
        tcg_sum(op, h, weight->nullity);
    }
    for (ptrdiff_t k = 0; k < weight->nullity; k++) {
        tcg_axpy(op->n, weight->typical * h[k], weight->null + k * op->n, s);
        *square += weight->typical * h[k] * cblas_ddot(op->n, weight->null + k * op->n, 1, Wd, 1);
    }
    *square = op->shift > 0 ? *square : cblas_ddot(op->n, Wd, 1, s, 1);
}

static void apply_gram(void *context, int count, double *const *d, double *const *s,
                       double *squares)
{
    const tcg_whitened *W = context;
    const tcg_lane_kernels *kernels = tcg_lanes_for(W->op.kernels, count);
    stage S = {.kernels = kernels, .out = W->short_side, .count = count, .vectors = d};
    over_elements(W, interleave_part, &S, W->op.n);
    bool has_own = tcg_csr_entries(&W->split->own) > 0;
    to_long_side(W, kernels, has_own);

    S.in = W->long_side;
    int parts = W->op.shift == 0 ? 0 : over_elements(W, squares_part, &S, W->op.m);
    tcg_zero(count, squares);
    for (int part = 0; part < parts; part++) {
        tcg_axpy(count, 1, S.squares[part], squares);
    }

    to_short_side(W, kernels, has_own);
    S.in = W->short_side;
    S.vectors = s;
    over_elements(W, separate_part, &S, W->op.n);
    for (int i = 0; i < count; i++) {
        tcg_finish_gram(W, d[i], s[i], &squares[i]);
    }
}

static size_t swept_length(const tcg_root *R)
{
    return (size_t)R->n + tcg_panels_slack(&R->L);
}

void tcg_whitened_take(tcg_whitened *W, tcg_arena *arena, const tcg_split *split, tricg_pool *pool,
                       int lanes)
{
    bool own_weight = tcg_is_own_weight(split);
    W->op = (tcg_operator){
        .m = tcg_long_root(split)->n,
        .n = tcg_short_root(split)->n,
        .kernels = split->K->kernels,
        .team = {pool, split->K->parts},
        .context = W,
        .shift = own_weight,
        .largest = split->weight.largest,
        .apply = apply,
        .apply_transpose = apply_transpose,
        .apply_gram = apply_gram,
    };
    lanes = tcg_lanes_for(split->K->kernels, lanes)->lanes;
    W->split = split;
    W->plain = tcg_take_doubles(arena, split->K->order);
    if (!tcg_has_entries(split->K)) {
        tcg_products_take(W, arena);
        return;
    }
    size_t of_weight = swept_length(tcg_short_root(split)) * lanes;
    size_t of_block = swept_length(&split->root[tcg_short_block(split)]);
    W->long_side = tcg_take_doubles(arena, swept_length(tcg_long_root(split)) * lanes);
    W->short_side = tcg_take_doubles(arena, of_weight > of_block ? of_weight : of_block);
    W->own_side = tcg_take_doubles(arena, own_weight ? 0 : (size_t)W->op.n * lanes);
}
