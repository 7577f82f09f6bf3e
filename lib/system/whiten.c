/* Between plain vectors and whitened ones. */
#include "krylov/vector.h"
#include "system/whitened.h"

/* out = inv(R) part, by way of `side`, which is one of W's scratch vectors. */
static double whiten(const tcg_whitened *W, const tcg_root *R, const double *part, double *side,
                     double *out)
{
    tcg_root_gather(R, 1, part, side);
    tcg_forward(&W->op.team, W->op.kernels, 1, &R->L, side);
    if (out != side) {
        tcg_copy(R->n, side, out);
    }
    return tcg_root_of_dot(&W->op, R->n, out, out);
}

static double divide(const tcg_whitened *W, tricg_product inverse, int length, const double *part,
                     double *out)
{
    tcg_call(W->system, inverse, length, part, out);
    return tcg_root_of_dot(&W->op, length, part, out);
}

double tcg_whiten_long(const tcg_whitened *W, const double *part, double *out)
{
    const tricg_system *system = W->system;
    return tcg_has_matrices(system)
               ? whiten(W, tcg_long_root(system), part, W->long_side, out)
               : divide(W, tcg_inverse_of(system, tcg_long_block(system)), W->op.m, part, out);
}

double tcg_whiten_short(const tcg_whitened *W, const double *part, double *out)
{
    const tricg_system *system = W->system;
    return tcg_has_matrices(system) ? whiten(W, tcg_short_root(system), part, W->short_side, out)
                                    : divide(W, tcg_inverse_weight(system), W->op.n, part, out);
}

static double block_norm(const tcg_whitened *W, const double *part)
{
    const tricg_system *system = W->system;
    int block = tcg_short_block(system);
    return tcg_has_matrices(system) || system->root[block].semidefinite
               ? whiten(W, &system->root[block], part, W->short_side, W->short_side)
               : divide(W, tcg_inverse_of(system, block), W->op.n, part, W->short_side);
}

tcg_norms tcg_whiten(const tcg_whitened *W, const double *plain, double *r)
{
    const tricg_system *system = W->system;
    const double *short_part = plain + tcg_block_start(system, tcg_short_block(system));
    tcg_norms norms;
    norms.long_side =
        tcg_whiten_long(W, plain + tcg_block_start(system, tcg_long_block(system)), r);
    norms.short_side = tcg_whiten_short(W, short_part, r + W->op.m);
    norms.short_block = tcg_is_own_weight(system) ? norms.short_side : block_norm(W, short_part);
    if (system->turned) {
        tcg_scale(W->op.m, -1, r);
    }
    return norms;
}

/* R' y = inv(R) W y */
void tcg_whiten_solution(const tcg_whitened *W, const double *y, double *scratch, double *out)
{
    const tricg_system *system = W->system;
    int block = tcg_short_block(system);
    if (!tcg_has_matrices(system)) {
        tcg_copy(W->op.n, y, out);
        return;
    }
    tcg_zero(W->op.n, scratch);
    if (tcg_is_own_weight(system)) {
        tcg_add_block_product(W, block, block, 1, y, scratch);
    } else {
        tcg_csr_add_product(tcg_weight_matrix(system), 1, y, scratch);
    }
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
    unwhiten(W, tcg_short_root(W->system), 1, whitened, W->short_side, y);
}

void tcg_add_correction(const tcg_whitened *W, double a, const double *dz, double *z)
{
    const tricg_system *system = W->system;
    bool turned = system->turned;
    double *x = z;
    double *y = z + system->A.rows;
    unwhiten(W, tcg_long_root(system), a, dz, W->long_side, turned ? y : x);
    unwhiten(W, tcg_short_root(system), turned ? -a : a, dz + W->op.m, W->short_side,
             turned ? x : y);
}
