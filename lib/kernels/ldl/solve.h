/* x = inv(L diag(sign) L') x: the branches side by side, and the trunk alone. */
#ifndef TCG_LDL_SOLVE_H
#define TCG_LDL_SOLVE_H

#include "kernels/ldl/strips.h"

#include <math.h>
#include <string.h>

typedef struct sweep {
    const tcg_columns *L;
    const tcg_scaled *X;
    int count, lanes;
    double *const *vectors;
    double unit[TCG_MAX_LANES]; /* that each is divided by, to stay within the range of a float */
    real *x, *gathered;
} sweep;

static size_t gathered_length(const tcg_columns *L)
{
    return (size_t)tcg_padded(L->tallest) + TCG_PADDING;
}

static size_t scratch_for(const tcg_columns *L, int count)
{
    return L->S->branches * gathered_length(L) +
           tcg_swept_length(L) * (count > 1 ? TCG_MAX_LANES : 1);
}

static int width_from(int first, int width)
{
    return width - first < TCG_STRIP ? width - first : TCG_STRIP;
}

/* Of the strips before that column. */
static int64_t values_before(int first, int height)
{
    return (int64_t)first * height - (int64_t)first * (first - 1) / 2;
}

enum { INDEX_LEAD = 512 };

SPECIALISED void prefetch_rows(const int32_t *row, int count)
{
    for (int i = 0; i < count; i += 16) {
        __builtin_prefetch(row + i);
    }
}

SPECIALISED void apply_signs(const int lanes, int width, const int8_t *sign, real *own)
{
    for (ptrdiff_t j = 0; j < width; j++) {
        for (int l = 0; l < lanes; l++) {
            own[j * lanes + l] *= (real)sign[j];
        }
    }
}

/* `end` is where a gathered vector would end. */
SPECIALISED void forward_supernode(const int lanes, const tcg_columns *L, int s, real *x, real *end)
{
    const tcg_supernodes *S = L->S;
    const real *values = (const real *)L->value + L->offset[s];
    const int32_t *row = L->slot + S->start[s];
    const int8_t *sign = L->sign + S->first[s];
    int width = tcg_width(S, s);
    int height = tcg_height(S, s);
    real *own = x + (ptrdiff_t)S->first[s] * lanes;
    if (width == 1) { /* as most are in an optimiser's K */
        forward_indexed(1, lanes, values, own, height - 1, row + 1, x);
        apply_signs(lanes, 1, sign, own);
        return;
    }
    bool gathers = lanes == 1 && width > TCG_STRIP;
    real *v = end - height;
    prefetch_rows(row + INDEX_LEAD, height);
    for (int i = 0; gathers && i < height; i++) {
        v[i] = x[row[i]];
    }
    for (int first = 0; first < width; first += TCG_STRIP) {
        int count = width_from(first, width);
        int below = height - first - count;
        const real *strip = values + values_before(first, height);
        if (gathers) {
            WITH_CONSTANT_WIDTH(forward_gathered, count, strip, v + first, below, own + first);
        } else {
            WITH_CONSTANT_WIDTH(forward_indexed, count, lanes, strip,
                                own + (ptrdiff_t)first * lanes, below, row + first + count, x);
        }
    }
    apply_signs(lanes, width, sign, own);
    for (int i = width; gathers && i < height; i++) {
        x[row[i]] = v[i];
    }
}

SPECIALISED void backward_supernode(const int lanes, const tcg_columns *L, int s, real *x,
                                    real *end)
{
    const tcg_supernodes *S = L->S;
    const real *values = (const real *)L->value + L->offset[s];
    const int32_t *row = S->row + S->start[s];
    int width = tcg_width(S, s);
    int height = tcg_height(S, s);
    real *own = x + (ptrdiff_t)S->first[s] * lanes;
    if (width == 1) {
        backward_indexed(1, lanes, values, own, height - 1, row + 1, x);
        return;
    }
    bool gathers = lanes == 1 && width > TCG_STRIP;
    real *v = end - height;
    prefetch_rows(row - INDEX_LEAD, height);
    for (int i = 0; gathers && i < height; i++) {
        v[i] = x[row[i]];
    }
    for (int first = (width - 1) / TCG_STRIP * TCG_STRIP; first >= 0; first -= TCG_STRIP) {
        int count = width_from(first, width);
        int below = height - first - count;
        const real *strip = values + values_before(first, height);
        if (gathers) {
            WITH_CONSTANT_WIDTH(backward_gathered, count, strip, v + first, below);
        } else {
            WITH_CONSTANT_WIDTH(backward_indexed, count, lanes, strip,
                                own + (ptrdiff_t)first * lanes, below, row + first + count, x);
        }
    }
    for (int j = 0; gathers && j < width; j++) {
        own[j] = v[j];
    }
}

SPECIALISED void sweep_owner(const int lanes, const sweep *W, int owner, bool forward)
{
    const tcg_columns L = *W->L;
    real *end = W->gathered + ((owner == TCG_TRUNK ? 0 : owner) + 1) * gathered_length(&L);
    for (int s = 0; forward && s < L.S->count; s++) {
        if (L.S->owner[s] == owner) {
            forward_supernode(lanes, &L, s, W->x, end);
        }
    }
    for (int s = L.S->count - 1; !forward && s >= 0; s--) {
        if (L.S->owner[s] == owner) {
            backward_supernode(lanes, &L, s, W->x, end);
        }
    }
}

static void sweep_one_way(const sweep *W, int owner, bool forward)
{
    unsigned state = begin_flushing();
    if (W->lanes == 1) {
        sweep_owner(1, W, owner, forward);
    } else {
        sweep_owner(TCG_MAX_LANES, W, owner, forward);
    }
    end_flushing(state);
}

static void forward_branch(void *context, int part, int parts)
{
    (void)parts;
    sweep_one_way(context, part, true);
}

static void backward_branch(void *context, int part, int parts)
{
    (void)parts;
    sweep_one_way(context, part, false);
}

static void sweep_trunk(const sweep *W)
{
    const tcg_columns *L = W->L;
    const real *copy = W->x + (ptrdiff_t)L->S->n * W->lanes;
    for (int b = 1; b < L->S->branches; b++) {
        for (int i = 0; i < L->trunk_rows; i++) {
            for (int l = 0; l < W->lanes; l++) {
                W->x[(ptrdiff_t)L->trunk_row[i] * W->lanes + l] += *copy++;
            }
        }
    }
    if (L->trunk_rows > 0) {
        sweep_one_way(W, TCG_TRUNK, true);
        sweep_one_way(W, TCG_TRUNK, false);
    }
}

/* A power of two near the largest scaled value. */
static double unit_of(int n, const double *scale, const double *v)
{
    double largest = 0;
#pragma omp simd reduction(max : largest)
    for (int i = 0; i < (sizeof(real) < sizeof(double) ? n : 0); i++) {
        largest = fabs(scale[i] * v[i]) > largest ? fabs(scale[i] * v[i]) : largest;
    }
    return isnormal(largest) ? ldexp(1, ilogb(largest)) : 1;
}

SPECIALISED void bring_rows_in(const int lanes, const sweep *W, int first, int last)
{
    const double *scale = W->X->rows;
    const int32_t *place = W->L->place;
    const double *v[TCG_MAX_LANES];
    double factor[TCG_MAX_LANES];
    for (int l = 0; l < lanes; l++) { /* spare lanes repeat the first */
        v[l] = W->vectors[l < W->count ? l : 0];
        factor[l] = 1 / W->unit[l < W->count ? l : 0];
    }
    for (int i = first; i < last; i++) {
        for (int l = 0; l < lanes; l++) {
            W->x[(ptrdiff_t)place[i] * lanes + l] = (real)(scale[i] * v[l][i] * factor[l]);
        }
    }
}

static void bring_in(void *context, int part, int parts)
{
    const sweep W = *(const sweep *)context;
    int first = tcg_part_start(W.L->S->n, part, parts);
    int last = tcg_part_start(W.L->S->n, part + 1, parts);
    if (W.lanes == 1) {
        bring_rows_in(1, &W, first, last);
    } else {
        bring_rows_in(TCG_MAX_LANES, &W, first, last);
    }
}

static void bring_out(void *context, int part, int parts)
{
    const sweep W = *(const sweep *)context;
    const tcg_scaled X = *W.X;
    int last = tcg_part_start(X.K->rows, part + 1, parts);
    for (int l = 0; l < W.count; l++) {
        double *v = W.vectors[l];
        double unit = W.unit[l];
        for (int i = tcg_part_start(X.K->rows, part, parts); i < last; i++) {
            v[i] = X.cols[i] * (unit * W.x[(ptrdiff_t)W.L->place[i] * W.lanes + l]);
        }
    }
}

static void solve(const tcg_team *team, const tcg_columns *L, const tcg_scaled *X, int count,
                  double *const *vectors, void *scratch)
{
    const tcg_supernodes *S = L->S;
    sweep W = {L, X, count, count > 1 ? TCG_MAX_LANES : 1, vectors, .gathered = scratch};
    W.x = W.gathered + S->branches * gathered_length(L);
    for (int l = 0; l < count; l++) {
        W.unit[l] = unit_of(S->n, X->rows, vectors[l]);
    }
    memset(W.gathered, 0, S->branches * gathered_length(L) * sizeof(real));
    memset(W.x + (ptrdiff_t)S->n * W.lanes, 0,
           (tcg_swept_length(L) - S->n) * W.lanes * sizeof(real));
    int parts = tcg_parts_for(team->parts, (double)sizeof(double) * S->n * count);
    tcg_team_run(team, parts, bring_in, &W);
    tcg_team_run(team, S->branches, forward_branch, &W);
    sweep_trunk(&W);
    tcg_team_run(team, S->branches, backward_branch, &W);
    tcg_team_run(team, parts, bring_out, &W);
}

#endif
