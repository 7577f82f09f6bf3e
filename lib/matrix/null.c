#include "matrix/null.h"

#include "krylov/vector.h"

#include <float.h>

static const double ROUNDINGS = 4; /* that a part of f may come to */
static const double LOADED = 32;   /* times the worst that rounding could do */
static const double MODEST = 1e3;  /* a step's largest value, over the solution's */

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
        double terms = fabs(f[i]) + (E->start ? 0 : unit[i] * unit[i] * value_of(x, i));
        for (int64_t e = E->start ? E->start[i] : 0; E->start && e < E->start[i + 1]; e++) {
            terms += fabs(E->value[e]) * value_of(x, E->col[e]);
        }
        norm = tcg_hypot(norm, x->v[i] * terms);
        sum += fabs(x->v[i]) * terms;
    }
    tcg_add_up(K, &sum, 1);
    return (rounding){DBL_EPSILON * tcg_root_of_dot(K, 1, &norm, &norm), DBL_EPSILON * sum};
}

static bool is_modest(const tcg_matrix *K, const rest *x, double step)
{
    double largest[2] = {0};
    for (int i = 0; i < K->order; i++) {
        largest[0] = tcg_larger(largest[0], fabs(step * x->v[i]));
        largest[1] = tcg_larger(largest[1], value_of(x, i));
    }
    tcg_maximise(K, largest, 2);
    return largest[0] <= MODEST * largest[1];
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
        bool is_rounding = fabs(whole * hold->value) <= ROUNDINGS * rounding_along(K, f, &x).likely;
        if (is_rounding || (hold->kind == TCG_NULL && !is_modest(K, &x, whole))) {
            S.along[k] = -x.along;
            S.stuck = hypot(S.stuck, whole * hold->value);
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
    for (int k = 0; k < null->count && tcg_has_entries(K) && K->gauge->penalties > 0; k++) {
        rest x = {z, NULL, tcg_null_vector(K, null, k), 0};
        loaded = loaded || (null->hold[k].value == 0 &&
                            fabs(parts[k]) > LOADED * rounding_along(K, f, &x).worst);
    }
    return loaded;
}

void tcg_null_complete(const tcg_matrix *K, const tcg_null *null, const double *parts,
                       const double *f, const double *z, double *d)
{
    tcg_null_remove(K, null, true, d);
    tcg_null_steps S = tcg_null_step(K, null, parts, f, z, d);
    for (int k = 0; k < null->count; k++) {
        tcg_axpy(S.along[k] == 0 ? 0 : K->order, S.along[k], tcg_null_vector(K, null, k), d);
    }
}
