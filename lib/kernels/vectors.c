/* The vector updates of the recurrences, fused so that each array is read once. */
#include "kernels/kernels.h"
#include "kernels/naming.h"
#include "kernels/pair.h"

static double axpy_dot(int n, double a, const double *x, double *y, const double *w)
{
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int i = 0; i < n; i++) {
        y[i] += a * x[i];
        sum += y[i] * w[i];
    }
    return sum;
}

static void tricg_advance(int n, const tcg_tricg_update *update, const double *w, double *g1,
                          double *g2, double *z)
{
    const tcg_tricg_update u = *update;
#pragma omp simd
    for (int i = 0; i < n; i++) {
        double first = u.unit[0] * w[i] - (g1[i] * u.C[0][0] + g2[i] * u.C[1][0]);
        double second = u.unit[1] * w[i] - (g1[i] * u.C[0][1] + g2[i] * u.C[1][1]);
        g1[i] = first;
        g2[i] = second;
        z[i] += first * u.xi[0] + second * u.xi[1];
    }
}

static double cg_residual(int n, double a, double shift, const double *d, const double *s,
                          double *r)
{
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int i = 0; i < n; i++) {
        r[i] -= a * (shift * d[i] + s[i]);
        sum += r[i] * r[i];
    }
    return sum;
}

static double cg_advance(int n, const tcg_cg_update *update, const double *r, double *d,
                         double *lag, double *y)
{
    const tcg_cg_update u = *update;
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int i = 0; i < n; i++) {
        double ahead = lag[i] + u.a * d[i];
        y[i] += u.theta * ahead;
        lag[i] = (1 - u.theta) * ahead;
        d[i] = r[i] + u.b * d[i];
        sum += d[i] * d[i];
    }
    return sum;
}

/* Four columns at a time. A last group of fewer repeats its first one, with the weight zero. */
static void combine(int first, int last, int count, const double *const *V, const double *h,
                    double *y)
{
    for (int j = 0; j < count; j += 4) {
        const double *v[4];
        double w[4];
        for (int k = 0; k < 4; k++) {
            v[k] = V[j + k < count ? j + k : j] + first;
            w[k] = j + k < count ? h[j + k] : 0;
        }
#pragma omp simd
        for (int i = 0; i < last - first; i++) {
            y[i] += w[0] * v[0][i] + w[1] * v[1][i] + w[2] * v[2][i] + w[3] * v[3][i];
        }
    }
}

extern const tcg_lane_kernels TCG_LANE_TABLE(1), TCG_LANE_TABLE(2), TCG_LANE_TABLE(4),
    TCG_LANE_TABLE(8);
extern const tcg_ldl_kernels TCG_LDL_TABLE(32), TCG_LDL_TABLE(64);
extern const tcg_row_kernels TCG_TABLE(tcg_rows_, TCG_SET, );

const tcg_kernels TCG_TABLE(tcg_kernels_, TCG_SET, ) = {
    .name = TCG_TEXT(TCG_SET),
    .with_lanes = {&TCG_LANE_TABLE(1), &TCG_LANE_TABLE(2), &TCG_LANE_TABLE(4), &TCG_LANE_TABLE(8)},
    .ldl = {&TCG_LDL_TABLE(32), &TCG_LDL_TABLE(64)},
    .rows = &TCG_TABLE(tcg_rows_, TCG_SET, ),
    .residual = TCG_TABLE(tcg_residual_, TCG_SET, ),
    .axpy_dot = axpy_dot,
    .tricg_advance = tricg_advance,
    .cg_residual = cg_residual,
    .cg_advance = cg_advance,
    .combine = combine,
    .pair_dots = pair_dots,
    .pair_subtract = pair_subtract,
};
