#include "matrix/null.h"

#include "krylov/vector.h"

#include <float.h>

static const double ROUNDINGS = 4; /* that a part of f may come to */
static const double LOADED = 32;   /* times the worst that rounding could do */

/* The errors in a vector, times those in z, hide a part of f that is this small.
 */
static const double UNSEEN = 2048 * DBL_EPSILON * DBL_EPSILON;

/* A step's largest value, over the solution's: one that is taken, and one that is no solution at
 * all, as when the flux into a penalised cavity is off in its last digits. */
static const double MODEST = 1e3, ABSURD = 1e10;

double tcg_signed_dot(const tcg_matrix *K, const double *v, const double *r)
{
    double sum = 0;
    for (int i = 0; i < K->order; i++) {
        sum += (K->row[i] & TCG_ROW_NEGATED ? -v[i] : v[i]) * r[i];
    }
    tcg_add_up(K, &sum, 1);
    return sum;
}

double tcg_scaled_dot(const tcg_matrix *K, const double *v, const double *d)
{
    const double *unit = K->gauge->unit;
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int i = 0; i < K->order; i++) {
        sum += (unit[i] * v[i]) * (unit[i] * d[i]);
    }
    tcg_add_up(K, &sum, 1);
    return sum;
}

void tcg_null_split(const tcg_matrix *K, const tcg_null *null, double *r, double *parts)
{
    const double *unit = K->gauge->unit;
    tcg_zero(TCG_MOST_NULL_VECTORS, parts);
    for (int k = 0; K->census.symmetric && k < null->count; k++) {
        const double *v = tcg_null_vector(K, null, k);
        double part = parts[k] = tcg_signed_dot(K, v, r);
        for (int i = 0; i < K->order; i++) {
            r[i] -= (K->row[i] & TCG_ROW_NEGATED ? -part : part) * (unit[i] * v[i]) * unit[i];
        }
    }
}

static bool is_ordinary(const tcg_hold *hold)
{
    return hold->kind != TCG_NULL && hold->resolved;
}

void tcg_null_remove(const tcg_matrix *K, const tcg_null *null, bool all, double *d)
{
    for (int k = 0; k < null->count; k++) {
        const double *v = tcg_null_vector(K, null, k);
        if (all || !is_ordinary(&null->hold[k])) {
            tcg_axpy(K->order, -tcg_scaled_dot(K, v, d), v, d);
        }
    }
}

/* z + d, less its part along v. */
typedef struct rest {
    const double *z, *d, *v;
    double along;
} rest;

static double value_of(const rest *x, int i)
{
    return fabs(x->z[i] + (x->d ? x->d[i] : 0) - x->along * x->v[i]);
}

/* Where d cancels z, the rounding of both is left. */
static double terms_of(const rest *x, int i)
{
    return fabs(x->z[i] - x->along * x->v[i]) + (x->d ? fabs(x->d[i]) : 0);
}

/* What a unit of rounding in each entry of K and f does to v'(f - K x). */
typedef struct rounding {
    double likely, worst; /* if their signs are random, and if they all add up */
} rounding;

static rounding rounding_along(const tcg_matrix *K, const double *f, const rest *x)
{
    const tcg_csr *E = &K->entries;
    const double *unit = K->gauge->unit;
    double norm = 0;
    double sum = 0;
    for (int i = 0; i < K->order; i++) {
        double terms = fabs(f[i]) + (E->start ? 0 : unit[i] * unit[i] * terms_of(x, i));
        for (int64_t e = E->start ? E->start[i] : 0; E->start && e < E->start[i + 1]; e++) {
            terms += fabs(E->value[e]) * terms_of(x, E->col[e]);
        }
        norm = tcg_hypot(norm, x->v[i] * terms);
        sum += fabs(x->v[i]) * terms;
    }
    tcg_add_up(K, &sum, 1);
    return (rounding){DBL_EPSILON * tcg_root_of_dot(K, 1, &norm, &norm), DBL_EPSILON * sum};
}

static double size_of_load(const tcg_matrix *K, const double *f)
{
    double largest = 0;
    for (int i = 0; i < K->order; i++) {
        double size = tcg_is_prescribed(K->gauge, i) ? 0 : fabs(f[i]);
        largest = tcg_larger(largest, K->gauge->weight[i] * size);
    }
    tcg_maximise(K, &largest, 1);
    return largest;
}

/* Within the block where the vector mostly lies, as the other has other units. */
static double relative_size(const tcg_matrix *K, const tcg_hold *hold, const rest *x, double step)
{
    int block = hold->share[TCG_OF_M] > hold->share[TCG_OF_N] ? TCG_OF_M : TCG_OF_N;
    double largest[2] = {0};
    for (int k = 0; k < tcg_block_order(K, block); k++) {
        int i = tcg_place(K, tcg_block_start(K, block) + k);
        largest[0] = tcg_larger(largest[0], fabs(step * x->v[i]));
        largest[1] = tcg_larger(largest[1], value_of(x, i));
    }
    tcg_maximise(K, largest, 2);
    return largest[0] == 0 ? 0 : largest[0] / largest[1];
}

tcg_null_steps tcg_null_step(const tcg_matrix *K, const tcg_null *null, const double *parts,
                             const double *f, const double *z, const double *d)
{
    tcg_null_steps S = {0};
    for (int k = 0; k < null->count; k++) {
        const tcg_hold *hold = &null->hold[k];
        const double *v = tcg_null_vector(K, null, k);
        if (hold->value == 0 || (!z && !is_ordinary(hold))) {
            S.stuck = hypot(S.stuck, parts[k]);
            continue;
        }
        double part = parts[k] - (d ? tcg_signed_dot(K, d, v + K->order) : 0);
        S.along[k] = part / hold->value;
        if (!z || hold->kind == TCG_HELD) {
            continue;
        }
        rest x = {z, d, v, tcg_scaled_dot(K, v, z)};
        double whole = x.along + S.along[k];
        double load = fabs(whole * hold->value);
        double unseen = hold->resolved ? 0 : UNSEEN * size_of_load(K, f);
        if (load <= unseen + ROUNDINGS * rounding_along(K, f, &x).likely ||
            (hold->kind == TCG_NULL && !(relative_size(K, hold, &x, whole) <= MODEST))) {
            S.along[k] = -x.along;
            S.stuck = hypot(S.stuck, load);
            for (int block = TCG_OF_M; hold->kind == TCG_FAINT && block <= TCG_OF_N; block++) {
                S.omitted[block] = hypot(S.omitted[block], whole * hold->share[block]);
            }
        }
    }
    return S;
}

bool tcg_null_is_loaded(const tcg_matrix *K, const tcg_null *null, const double *parts,
                        const double *f, const double *z)
{
    bool loaded = false;
    for (int k = 0; k < null->count; k++) {
        rest x = {z, NULL, tcg_null_vector(K, null, k), 0};
        const tcg_hold *hold = &null->hold[k];
        bool is_held = hold->kind == TCG_NULL && hold->penalised && hold->value != 0;
        double step = is_held ? relative_size(K, hold, &x, parts[k] / hold->value) : 0;
        loaded = loaded || (step > MODEST && step < ABSURD &&
                            fabs(parts[k]) > LOADED * rounding_along(K, f, &x).worst);
    }
    return loaded;
}

double tcg_null_complete(const tcg_matrix *K, const tcg_null *null, const double *parts,
                         const double *f, const double *z, double *d)
{
    tcg_null_remove(K, null, true, d);
    tcg_null_steps S = tcg_null_step(K, null, parts, f, z, d);
    for (int k = 0; k < null->count; k++) {
        tcg_axpy(S.along[k] == 0 ? 0 : K->order, S.along[k], tcg_null_vector(K, null, k), d);
    }
    return cblas_dnrm2(null->count, S.along, 1);
}
