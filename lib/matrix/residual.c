#include "matrix/residual.h"

#include "base/exact.h"
#include "krylov/vector.h"

#include <float.h>

typedef struct pass {
    const tcg_matrix *K;
    const double *f;
    tcg_doubled x;
    double *r, *raw;
} pass;

/* Otherwise it is quicker to take all rows alike. */
static bool has_few_listed(const tcg_matrix *K)
{
    return K->gauge->prescribed + K->gauge->bordering < K->order / 4;
}

static void redo_listed(const tcg_matrix *K, const tcg_residual_terms *T, const int32_t *listed,
                        int count, int first, int last)
{
    int k = 0;
    for (int span = count; span > 0;) {
        bool before = listed[k + span / 2] < first;
        k += before ? span / 2 + 1 : 0;
        span = before ? span - span / 2 - 1 : span / 2;
    }
    for (; k < count && listed[k] < last; k++) {
        K->kernels->residual(T, listed[k], listed[k] + 1);
    }
}

void tcg_residual_of_rows(const tcg_matrix *K, const double *f, tcg_doubled x, double *r,
                          double *raw, int first, int last)
{
    const tcg_gauge *G = K->gauge;
    tcg_residual_terms T = {
        &K->entries, f, x.z, x.only_prescribed && has_few_listed(K) ? NULL : x.tail, r, raw};
    K->kernels->residual(&T, first, last);
    if (T.tail != x.tail) {
        T.tail = x.tail;
        redo_listed(K, &T, G->listed, G->prescribed, first, last);
        redo_listed(K, &T, G->listed + G->prescribed, G->bordering, first, last);
    }
    for (int i = first; i < last; i++) {
        if (tcg_is_fixed(K, i)) {
            r[i] = (raw ? raw : r)[i] = 0;
        }
    }
}

static void pass_part(void *context, int part, int parts)
{
    const pass *P = context;
    const tcg_csr *E = &P->K->entries;
    tcg_residual_of_rows(P->K, P->f, P->x, P->r, P->raw, tcg_csr_part_start(E, part, parts),
                         tcg_csr_part_start(E, part + 1, parts));
}

static void by_products(const pass *T, double *scratch)
{
    const tcg_matrix *K = T->K;
    for (int i = 0; i < K->order; i++) {
        T->r[i] = T->f ? T->f[i] : 0;
    }
    for (int rows = TCG_OF_M; rows <= TCG_OF_N; rows++) {
        for (int cols = TCG_OF_M; cols <= TCG_OF_N; cols++) {
            int length = tcg_block_order(K, rows);
            tcg_call(K, tcg_product_of(K, rows, cols), length, T->x.z + tcg_block_start(K, cols),
                     scratch);
            tcg_axpy(length, rows == TCG_OF_N && cols == TCG_OF_N ? 1 : -1, scratch,
                     T->r + tcg_block_start(K, rows));
        }
    }
    if (T->raw) {
        tcg_copy(K->order, T->r, T->raw);
    }
    for (int i = 0; T->f && T->raw && i < K->order; i++) {
        bool rounding = fabs(T->r[i]) <= 4 * DBL_EPSILON * fabs(T->f[i]);
        T->r[i] = rounding && tcg_is_prescribed(K->gauge, i) ? 0 : T->r[i];
    }
}

void tcg_residual(const tcg_matrix *K, const tcg_team *team, const double *f, tcg_doubled x,
                  double *r, double *raw, double *scratch)
{
    pass P = {K, f, .x = x};
    P.r = r;
    P.raw = raw;
    if (tcg_has_entries(K)) {
        tcg_team_run(team, tcg_parts_for(team->parts, (double)tcg_csr_bytes(&K->entries)),
                     pass_part, &P);
    } else {
        by_products(&P, scratch);
    }
}

void tcg_residual_of_prescribed(const tcg_matrix *K, const double *f, tcg_doubled x, double *r,
                                double *raw)
{
    const tcg_gauge *G = K->gauge;
    if (tcg_has_entries(K) && !has_few_listed(K)) {
        tcg_residual_of_rows(K, f, x, r, raw, 0, K->order);
        return;
    }
    tcg_copy(K->order, f, r);
    if (raw) {
        tcg_copy(K->order, f, raw);
    }
    for (int k = 0; tcg_has_entries(K) && k < G->prescribed + G->bordering; k++) {
        int i = G->listed[k];
        if (tcg_is_fixed(K, i)) {
            r[i] = (raw ? raw : r)[i] = 0;
        } else {
            K->kernels->residual(&(tcg_residual_terms){&K->entries, f, x.z, x.tail, r, raw}, i,
                                 i + 1);
        }
    }
}

/* A step in working precision, and another unless that was rounding, leave eps^2 of the row. */
bool tcg_solve_prescribed(const tcg_matrix *K, const double *f, bool penalties, tcg_doubled x,
                          double *scratch)
{
    tcg_residual_terms terms = {&K->entries, f, x.z, x.tail, NULL, NULL};
    terms.r = scratch;
    bool has_tail = false;
    for (int k = 0; k < K->gauge->prescribed; k++) {
        int i = K->gauge->listed[k];
        double diagonal = K->gauge->diagonal[k];
        double *tail = x.tail ? &x.tail[i] : &(double){0};
        if (tcg_is_fixed(K, i)) {
            double load = f ? f[i] : 0;
            x.z[i] = load / diagonal;
            *tail = x.tail ? fma(-diagonal, x.z[i], load) / diagonal : 0;
        }
        for (int step = 0; penalties && !tcg_is_fixed(K, i) && step < 2; step++) {
            K->kernels->residual(&terms, i, i + 1);
            tcg_add_doubled(&x.z[i], tail, scratch[i] / diagonal);
            step += fabs(scratch[i]) <= 4 * DBL_EPSILON * fabs(diagonal * x.z[i]);
        }
        has_tail = has_tail || (x.tail && x.tail[i] != 0);
    }
    return has_tail;
}

double tcg_norm_times(const tcg_matrix *K, const double *factor, const double *v, double *scratch)
{
#pragma omp simd
    for (int i = 0; i < K->order; i++) {
        scratch[i] = factor[i] * v[i];
    }
    return tcg_root_of_dot(K, K->order, scratch, scratch);
}

double tcg_norm_over(const tcg_matrix *K, const double *divisor, const double *v, double *scratch)
{
#pragma omp simd
    for (int i = 0; i < K->order; i++) {
        scratch[i] = v[i] / divisor[i];
    }
    return tcg_root_of_dot(K, K->order, scratch, scratch);
}
