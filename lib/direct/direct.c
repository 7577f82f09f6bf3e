/* A factor of K as an inverse: one sweep for each correction. */
#include "direct/direct.h"

#include "krylov/vector.h"
#include "matrix/residual.h"

static void open_factor(tcg_inverse *inverse, tcg_arena *arena, tcg_lane *const *lanes, int count)
{
    const tricg_direct *direct = lanes[0]->request->direct;
    size_t of_sweep = direct->factor.scratch[count > 1];
    inverse->name = direct->rung ? direct->rung->name : TRICG_INVERSE_LDL;
    inverse->method = "direct";
    inverse->weight = TRICG_WEIGHT_NONE;
    inverse->null = &direct->found.null;
    inverse->fixed_cost = true;
    inverse->trusted = inverse->probed = direct->found.trusted;
    inverse->own = tcg_take_doubles(arena, of_sweep + inverse->K->order);
}

/* |e| <= |inv(K)| |r|, both scaled by D. */
static tcg_estimate estimate(const tcg_inverse *inverse, tcg_lane *lane)
{
    (void)inverse;
    double bound = lane->request->direct->found.inverse_norm * lane->size;
    return (tcg_estimate){-1, {bound, bound}};
}

static void begin(const tcg_inverse *inverse, tcg_lane *lane)
{
    lane->thorough = tcg_may_step(lane->control, 1);
    lane->done = !lane->thorough;
    if (lane->done) {
        tcg_zero(inverse->K->order, lane->vector);
    }
}

/* The loop cannot take from r what lies along null vectors that are unknown on that side. F makes
 * a null vector of it, which K then removes: so the inverse is F K F. */
static void advance(const tcg_inverse *inverse, tcg_lane *const *lanes, int count)
{
    const tricg_direct *direct = lanes[0]->request->direct;
    const tcg_matrix *K = inverse->K;
    const tcg_null *null = inverse->null;
    double *vectors[TCG_MAX_LANES] = {0};
    for (int l = 0; l < count; l++) {
        vectors[l] = lanes[l]->vector;
        lanes[l]->done = true;
    }
    direct->rung->solve(&direct->factor, &inverse->team, count, vectors, inverse->own);
    if (null->more || (null->count > 0 && !K->census.symmetric)) {
        for (int l = 0; l < count; l++) {
            double *negated = inverse->own;
            for (int i = 0; i < K->order; i++) {
                negated[i] = -vectors[l][i];
            }
            tcg_residual(K, &inverse->team, NULL, (tcg_doubled){.z = negated}, vectors[l], NULL,
                         NULL);
        }
        direct->rung->solve(&direct->factor, &inverse->team, count, vectors, inverse->own);
    }
}

static void deliver(const tcg_inverse *inverse, tcg_lane *lane)
{
    (void)inverse;
    lane->cut_short = false;
}

const tcg_inverse_kind TCG_FACTOR_INVERSE = {open_factor, estimate, begin, advance, deliver};
