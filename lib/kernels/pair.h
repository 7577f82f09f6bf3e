/* A tall block V against two vectors, four columns at a time. */
#ifndef TCG_PAIR_H
#define TCG_PAIR_H

static void pair_dots(int first, int last, int count, const double *const *V, const double *x,
                      const double *y, double *h, double *k)
{
    for (int j = 0; j < count; j += 4) {
        /* A last group of fewer columns repeats its first one, and drops those sums. */
        const double *a = V[j];
        const double *b = j + 1 < count ? V[j + 1] : a;
        const double *c = j + 2 < count ? V[j + 2] : a;
        const double *d = j + 3 < count ? V[j + 3] : a;
        double ax = 0, bx = 0, cx = 0, dx = 0;
        double ay = 0, by = 0, cy = 0, dy = 0;
#pragma omp simd reduction(+ : ax, bx, cx, dx, ay, by, cy, dy)
        for (int i = first; i < last; i++) {
            ax += a[i] * x[i];
            bx += b[i] * x[i];
            cx += c[i] * x[i];
            dx += d[i] * x[i];
            ay += a[i] * y[i];
            by += b[i] * y[i];
            cy += c[i] * y[i];
            dy += d[i] * y[i];
        }
        const double sums[2][4] = {{ax, bx, cx, dx}, {ay, by, cy, dy}};
        for (int i = 0; i < 4 && j + i < count; i++) {
            h[j + i] += sums[0][i];
            k[j + i] += sums[1][i];
        }
    }
}

static void pair_subtract(int first, int last, int count, const double *const *V, const double *h,
                          const double *k, double *x, double *y)
{
    for (int j = 0; j < count; j += 4) {
        /* A last group of fewer columns repeats its first one, with the weight zero. */
        const double *v[4];
        double hs[4];
        double ks[4];
        for (int i = 0; i < 4; i++) {
            v[i] = V[j + i < count ? j + i : j];
            hs[i] = j + i < count ? h[j + i] : 0;
            ks[i] = j + i < count ? k[j + i] : 0;
        }
#pragma omp simd
        for (int i = first; i < last; i++) {
            double a = v[0][i], b = v[1][i], c = v[2][i], d = v[3][i];
            x[i] -= a * hs[0] + b * hs[1] + c * hs[2] + d * hs[3];
            y[i] -= a * ks[0] + b * ks[1] + c * ks[2] + d * ks[3];
        }
    }
}

#endif
