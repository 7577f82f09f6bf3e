#include "kernels/rows.h"

#include "kernels/naming.h"
#include "kernels/register.h"

#include <math.h>

/* In A'x = 0 the true x may be zero, as in a fluid at rest, and its iterate would shrink with the
 * residual for ever. Such a row is never smaller than this part of what y would make it in S. */
static const double SMALLEST_SHARE = 1e-8;

enum { STRETCH = 256 }; /* rows whose flags are widened at a time, so that the loops vectorise */

SPECIALISED double larger(double a, double b)
{
    return b > a ? b : a;
}

SPECIALISED double smaller(double a, double b)
{
    return b < a ? b : a;
}

SPECIALISED int widen(const tcg_row_scales *G, int first, int last, double *restrict second)
{
    int count = last - first < STRETCH ? last - first : STRETCH;
    for (int k = 0; k < count; k++) {
        second[k] = (G->flags[first + k] & G->second) != 0;
    }
    return count;
}

static void sum_blocks(const tcg_row_scales *G, const double *v, bool with_prescribed,
                       const double *factor, int first, int last, tcg_block_sums *sums)
{
    double second[STRETCH];
    double share = with_prescribed ? 0 : TCG_PRESCRIBED_SHARE;
    for (int count; (count = widen(G, first, last, second)) > 0; first += count) {
        const double *unit = G->unit + first;
        const double *root = G->root + first;
        const double *values = v + first;
        for (int block = 0; block < 2; block++) {
            double most = sums->largest[block][0], most_scaled = sums->largest[block][1];
            double sum = 0, sum_scaled = 0;
            double by = factor[2L * block], by_scaled = factor[2L * block + 1];
#pragma omp simd reduction(max : most, most_scaled) reduction(+ : sum, sum_scaled)
            for (int k = 0; k < count; k++) {
                double size = fabs(values[k]);
                size = second[k] == block ? size : 0;
                size = unit[k] < share * root[k] ? 0 : size;
                double scaled = size * unit[k];
                most = larger(most, size);
                most_scaled = larger(most_scaled, scaled);
                sum += (size * by) * (size * by);
                sum_scaled += (scaled * by_scaled) * (scaled * by_scaled);
            }
            sums->largest[block][0] = most;
            sums->largest[block][1] = most_scaled;
            sums->squares[block][0] += sum;
            sums->squares[block][1] += sum_scaled;
        }
    }
}

/* A block may hold fields in different units, or values that the gauge makes little of. So s is its
 * largest value either as it stands or in the gauge's units, whichever makes the row smaller. */
static double backward_error(const tcg_row_scales *scales, const double *largest,
                             const double *largest_scaled, const double *f, const double *z,
                             const double *r, int first, int last)
{
    const tcg_row_scales G = *scales;
    const double plain[] = {largest[0], largest[1]};
    const double scaled[] = {largest_scaled[0], largest_scaled[1]};
    double second[STRETCH];
    double worst = 0;
    for (int count; (count = widen(&G, first, last, second)) > 0; first += count) {
#pragma omp simd reduction(max : worst)
        for (long i = first; i < first + count; i++) {
            bool later = second[i - first] > 0;
            double own = later ? scaled[1] : scaled[0];
            double size =
                fabs(f[i]) +
                smaller(G.own_plain[i] * (later ? plain[1] : plain[0]), G.own_scaled[i] * own) +
                smaller(G.cross_plain[i] * (later ? plain[0] : plain[1]),
                        G.cross_scaled[i] * (later ? scaled[0] : scaled[1]));
            double at_rest = fabs(f[i]) + G.own_plain[i] == 0 ? SMALLEST_SHARE * own : 0;
            double of_diagonal = fabs(z[i]) * G.root[i] * G.root[i];
            size +=
                G.unit[i] < TCG_PRESCRIBED_SHARE * G.root[i] ? of_diagonal : at_rest * G.unit[i];
            bool within = fabs(r[i]) < size;
            double ratio = (within ? fabs(r[i]) : 1) / (within ? size : 1);
            worst = larger(worst, r[i] == 0 ? 0 : ratio);
        }
    }
    return worst;
}

static void sum_squares(const tcg_row_scales *scales, const double *r, int first, int last,
                        double *squares)
{
    const tcg_row_scales G = *scales;
    double weighted = 0, over_root = 0, over_H = 0;
#pragma omp simd reduction(+ : weighted, over_root, over_H)
    for (int i = first; i < last; i++) {
        weighted += (G.weight[i] * r[i]) * (G.weight[i] * r[i]);
        over_root += (r[i] / G.root[i]) * (r[i] / G.root[i]);
        over_H += (r[i] / G.root_of_H[i]) * (r[i] / G.root_of_H[i]);
    }
    squares[0] += weighted;
    squares[1] += over_root;
    squares[2] += over_H;
}

const tcg_row_kernels TCG_TABLE(tcg_rows_, TCG_SET, ) = {sum_blocks, backward_error, sum_squares};
