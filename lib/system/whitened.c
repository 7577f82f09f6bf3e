#include "system/whitened.h"

#include "krylov/vector.h"

static void solve_forward(const tcg_whitened *W, const tcg_root *R, int lanes, double *x)
{
    W->op.kernels->forward(R->L.panel, R->L.count, R->L.row, R->L.value, lanes, x);
}

static void solve_backward(const tcg_whitened *W, const tcg_root *R, int lanes, double *x)
{
    if (R->order) {
        W->op.kernels->backward(R->L.panel, R->L.count, R->L.row, R->L.value + R->L.entries, lanes,
                                x);
    }
}

/* out = inv(L_out) B inv(L_in') in. `in` is overwritten if it has a factor. */
static void product(const tcg_whitened *W, const tcg_root *R_out, const tcg_csr *B,
                    const tcg_root *R_in, int lanes, double *in, double *out)
{
    solve_backward(W, R_in, lanes, in);
    W->op.kernels->multiply(B, 0, B->rows, lanes, in, out);
    solve_forward(W, R_out, lanes, out);
}

static void apply(void *context, const double *v, double *Av)
{
    const tcg_whitened *W = context;
    const tricg_system *system = W->system;
    tcg_copy(W->op.n, v, W->short_side);
    product(W, &system->long_root, &system->B, &system->short_root, 1, W->short_side, Av);
}

static void apply_transpose(void *context, const double *u, double *Atu)
{
    const tcg_whitened *W = context;
    const tricg_system *system = W->system;
    tcg_copy(W->op.m, u, W->long_side);
    product(W, &system->short_root, &system->Bt, &system->long_root, 1, W->long_side, Atu);
}

static int lanes_for(int count)
{
    int lanes = 1;
    while (lanes < count) {
        lanes *= 2;
    }
    return lanes;
}

static void apply_gram(void *context, int count, double *const *d, double *const *s,
                       double *squares)
{
    const tcg_whitened *W = context;
    const tricg_system *system = W->system;
    const tcg_kernels *kernels = W->op.kernels;
    int lanes = lanes_for(count);
    double all_squares[TCG_MAX_LANES];

    kernels->interleave(W->op.n, count, d, lanes, W->short_side);
    product(W, &system->long_root, &system->B, &system->short_root, lanes, W->short_side,
            W->long_side);
    kernels->squares(W->op.m, lanes, W->long_side, all_squares);
    product(W, &system->short_root, &system->Bt, &system->long_root, lanes, W->long_side,
            W->short_side);
    kernels->separate(W->op.n, lanes, W->short_side, count, s);
    tcg_copy(count, all_squares, squares);
}

void tcg_whitened_take(tcg_whitened *W, tcg_arena *arena, const tricg_system *system, int lanes)
{
    W->op = (tcg_operator){
        .m = system->B.rows,
        .n = system->B.cols,
        .kernels = system->kernels,
        .context = W,
        .apply = apply,
        .apply_transpose = apply_transpose,
        .apply_gram = apply_gram,
    };
    W->system = system;
    W->long_side = tcg_take_doubles(arena, (size_t)W->op.m * lanes_for(lanes));
    W->short_side = tcg_take_doubles(arena, (size_t)W->op.n * lanes_for(lanes));
}
