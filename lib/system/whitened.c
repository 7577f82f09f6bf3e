#include "system/whitened.h"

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

/* The row at which a part starts, if parts are to have equal numbers of entries and rows. */
static int first_row(const tcg_csr *B, int part, int parts)
{
    int64_t share = (tcg_csr_entries(B) + B->rows) * part / parts;
    int low = 0;
    int high = B->rows;
    while (low < high) {
        int middle = low + (high - low) / 2;
        if (B->start[middle] + middle < share) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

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
    S->kernels->multiply(S->B, first_row(S->B, part, parts), first_row(S->B, part + 1, parts),
                         S->in, S->out);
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

/* Between W's scratch vectors: long_side = inv(L_long) B inv(L_short') short_side, or the
 * transposed product the other way. The input is lost. */
static void product(const tcg_whitened *W, const tcg_lane_kernels *kernels, bool transposed)
{
    const tricg_system *system = W->system;
    const tcg_team *team = &W->op.team;
    const tcg_csr *B = transposed ? &system->Bt : &system->B;
    double *in = transposed ? W->long_side : W->short_side;
    double *out = transposed ? W->short_side : W->long_side;
    tcg_backward(team, kernels, transposed ? &system->long_root.L : &system->short_root.L, in);
    tcg_team_run(team, tcg_parts_for(team->parts, (double)tcg_csr_bytes(B)), multiply_part,
                 &(stage){.kernels = kernels, .B = B, .in = in, .out = out});
    tcg_forward(team, kernels, transposed ? &system->short_root.L : &system->long_root.L, out);
}

static void apply(void *context, const double *v, double *Av)
{
    const tcg_whitened *W = context;
    tcg_copy(W->op.n, v, W->short_side);
    product(W, tcg_lanes_for(W->op.kernels, 1), false);
    tcg_copy(W->op.m, W->long_side, Av);
}

static void apply_transpose(void *context, const double *u, double *Atu)
{
    const tcg_whitened *W = context;
    tcg_copy(W->op.m, u, W->long_side);
    product(W, tcg_lanes_for(W->op.kernels, 1), true);
    tcg_copy(W->op.n, W->short_side, Atu);
}

static void apply_gram(void *context, int count, double *const *d, double *const *s,
                       double *squares)
{
    const tcg_whitened *W = context;
    const tcg_lane_kernels *kernels = tcg_lanes_for(W->op.kernels, count);
    stage S = {.kernels = kernels, .out = W->short_side, .count = count, .vectors = d};
    over_elements(W, interleave_part, &S, W->op.n);
    product(W, kernels, false);

    S.in = W->long_side;
    int parts = over_elements(W, squares_part, &S, W->op.m);
    tcg_zero(count, squares);
    for (int part = 0; part < parts; part++) {
        tcg_axpy(count, 1, S.squares[part], squares);
    }

    product(W, kernels, true);
    S.in = W->short_side;
    S.vectors = s;
    over_elements(W, separate_part, &S, W->op.n);
}

static double *take_side(tcg_arena *arena, const tcg_root *R, int lanes)
{
    return tcg_take_doubles(arena, ((size_t)R->n + tcg_panels_slack(&R->L)) * lanes);
}

void tcg_whitened_take(tcg_whitened *W, tcg_arena *arena, const tricg_system *system,
                       tricg_pool *pool, int lanes)
{
    W->op = (tcg_operator){
        .m = system->B.rows,
        .n = system->B.cols,
        .kernels = system->kernels,
        .team = {pool, system->parts},
        .context = W,
        .apply = apply,
        .apply_transpose = apply_transpose,
        .apply_gram = apply_gram,
    };
    lanes = tcg_lanes_for(system->kernels, lanes)->lanes;
    W->system = system;
    if (!tcg_has_matrices(system)) {
        tcg_products_take(W, arena);
        return;
    }
    W->long_side = take_side(arena, &system->long_root, lanes);
    W->short_side = take_side(arena, &system->short_root, lanes);
}
