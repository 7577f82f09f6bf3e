#include "band.h"

struct band {
    int order, reach; /* row i holds the columns from i - reach to i + 2 reach */
    const int *place;
    int *pivot;
    double *row_scale;
    wide *LU, *work;
};

static wide *entry(const band *B, int i, int j)
{
    return &B->LU[(size_t)i * (3 * B->reach + 1) + (j - i + B->reach)];
}

static int last_within(const band *B, int k, int distance)
{
    return k + distance < B->order ? k + distance : B->order - 1;
}

/* Ruiz's equilibration. The columns' scales have no effect on the pivots, so they are dropped. */
static double *row_scales(const matrix *K)
{
    size_t n = K->rows;
    double *scale = doubles(2 * n);
    double *largest = doubles(2 * n);
    for (size_t i = 0; i < 2 * n; i++) {
        scale[i] = 1;
    }
    for (int pass = 0; pass < 10; pass++) {
        for (int e = 0; e < K->count; e++) {
            size_t i = K->row[e];
            size_t j = n + K->col[e];
            double size = fabs(K->value[e]) * scale[i] * scale[j];
            largest[i] = fmax(largest[i], size);
            largest[j] = fmax(largest[j], size);
        }
        for (size_t i = 0; i < 2 * n; i++) {
            scale[i] /= sqrt(largest[i]);
            largest[i] = 0;
        }
    }
    free(largest);
    return scale;
}

static void eliminate(band *B, int k)
{
    int last_row = last_within(B, k, B->reach);
    int pivot = k;
    for (int i = k + 1; i <= last_row; i++) {
        pivot = size_of(*entry(B, i, k)) > size_of(*entry(B, pivot, k)) ? i : pivot;
    }
    B->pivot[k] = pivot;
    int last_col = k;
    for (int j = k; j <= last_within(B, k, 2 * B->reach); j++) {
        wide value = *entry(B, pivot, j);
        *entry(B, pivot, j) = *entry(B, k, j);
        *entry(B, k, j) = value;
        last_col = value != 0 ? j : last_col;
    }
    for (int i = k + 1; i <= last_row; i++) {
        if (*entry(B, i, k) != 0) {
            wide multiple = *entry(B, i, k) /= *entry(B, k, k);
            for (int j = k + 1; j <= last_col; j++) {
                *entry(B, i, j) -= multiple * *entry(B, k, j);
            }
        }
    }
}

band *band_factor(const matrix *K, const int *place)
{
    band *B = zeros(1, sizeof *B);
    *B = (band){K->rows, .place = place, .row_scale = row_scales(K)};
    for (int e = 0; e < K->count; e++) {
        int distance = abs(place[K->row[e]] - place[K->col[e]]);
        B->reach = distance > B->reach ? distance : B->reach;
    }
    B->pivot = zeros(B->order, sizeof *B->pivot);
    B->work = zeros(B->order, sizeof *B->work);
    B->LU = zeros((size_t)B->order * (3 * B->reach + 1), sizeof *B->LU);
    for (int e = 0; e < K->count; e++) {
        *entry(B, place[K->row[e]], place[K->col[e]]) = (wide)K->value[e] * B->row_scale[K->row[e]];
    }
    for (int k = 0; k < B->order; k++) {
        eliminate(B, k);
    }
    return B;
}

static void subtract_product(wide *sum, wide coefficient, wide value)
{
    if (coefficient != 0) {
        *sum -= coefficient * value;
    }
}

void band_solve(const band *B, wide *v)
{
    wide *w = B->work;
    for (int i = 0; i < B->order; i++) {
        w[B->place[i]] = v[i] * B->row_scale[i];
    }
    for (int k = 0; k < B->order; k++) {
        wide value = w[B->pivot[k]];
        w[B->pivot[k]] = w[k];
        w[k] = value;
        for (int i = k + 1; i <= last_within(B, k, B->reach); i++) {
            subtract_product(&w[i], *entry(B, i, k), value);
        }
    }
    for (int k = B->order - 1; k >= 0; k--) {
        for (int j = k + 1; j <= last_within(B, k, 2 * B->reach); j++) {
            subtract_product(&w[k], *entry(B, k, j), w[j]);
        }
        w[k] /= *entry(B, k, k);
    }
    for (int i = 0; i < B->order; i++) {
        v[i] = w[B->place[i]];
    }
}

void band_free(band *B)
{
    free(B->pivot);
    free(B->row_scale);
    free(B->LU);
    free(B->work);
    free(B);
}
