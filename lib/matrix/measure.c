/* Making and measuring the gauge. */
#include "base/memory.h"
#include "base/random.h"
#include "krylov/vector.h"
#include "matrix/magnitudes.h"

#include <stdlib.h>

/* How far D may exceed a row's coupling, beside the best coupled row of its block. */
static const double DOMINANCE = 100;

static void lay_out(tcg_gauge *G, tcg_arena *arena, int order)
{
    double **arrays[] = {&G->root,      &G->unit,       &G->weight,      &G->root_of_H,
                         &G->own.plain, &G->own.scaled, &G->cross.plain, &G->cross.scaled};
    tcg_take(arena, 1, sizeof *G);
    for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++) {
        *arrays[i] = tcg_take_doubles(arena, order);
    }
    G->bytes = arena->used;
}

tcg_gauge *tcg_gauge_create(int order, int base)
{
    tcg_arena arena = {0};
    lay_out(&(tcg_gauge){0}, &arena, order);
    if (!tcg_arena_allocate(&arena)) {
        return NULL;
    }
    tcg_gauge *G = (tcg_gauge *)(void *)arena.base;
    *G = (tcg_gauge){base, .lock = PTHREAD_MUTEX_INITIALIZER};
    lay_out(G, &arena, order);
    G->listed = tcg_alloc(order, sizeof *G->listed);
    if (!G->listed) {
        free(G);
        return NULL;
    }
    G->bytes += order * sizeof *G->listed;
    return G;
}

/* Vectors of K's order, and room for tcg_magnitudes. */
typedef struct work {
    const tcg_matrix *K;
    double *v, *diagonal, *scratch;
} work;

/* v = 1 / sizes, or one if there are none. An unknown without a size counts for nothing. */
static void invert(const work *W, const double *sizes)
{
    for (int i = 0; i < W->K->order; i++) {
        bool counts = !tcg_is_fixed(W->K, i) && (!sizes || sizes[i] > 0);
        W->v[i] = !counts ? 0 : sizes ? 1 / sizes[i] : 1;
    }
}

static void measure_norms(const work *W, double *own, double *cross)
{
    tcg_magnitudes(W->K, true, W->v, own, cross, W->scratch);
}

static bool lacks_roots(const tcg_matrix *K, const double *root)
{
    double lacking = 0;
    for (int i = 0; i < K->order; i++) {
        lacking += root[i] == 0;
    }
    tcg_add_up(K, &lacking, 1);
    return lacking > 0;
}

/* A row that still lacks a root takes one from its neighbours, and failing that from the size of
 * its entries. */
static void spread_roots(const work *W, const tcg_gauge *G)
{
    enum { SWEEPS = 3 };
    for (int sweep = 0; sweep <= SWEEPS && lacks_roots(W->K, G->root); sweep++) {
        invert(W, sweep < SWEEPS ? G->root : NULL);
        measure_norms(W, G->own.plain, G->cross.plain);
        for (int i = 0; i < W->K->order; i++) {
            double near = tcg_hypot(G->own.plain[i], G->cross.plain[i]);
            G->root[i] = G->root[i] > 0 ? G->root[i] : sweep < SWEEPS ? near : sqrt(near);
        }
    }
}

static void find_roots(const work *W, const tcg_gauge *G)
{
    const tcg_matrix *K = W->K;
    for (int i = 0; i < K->order; i++) {
        G->root[i] = sqrt(W->diagonal[i]);
    }
    invert(W, G->root);
    measure_norms(W, NULL, G->cross.plain);
    for (int i = 0; i < K->order; i++) {
        G->root[i] =
            tcg_block_of(K, i) == G->base ? G->root[i] : tcg_hypot(G->root[i], G->cross.plain[i]);
    }
    spread_roots(W, G);
    for (int i = 0; i < K->order; i++) {
        G->root[i] = G->root[i] > 0 ? G->root[i] : 1;
    }
}

static void find_units(const work *W, tcg_gauge *G)
{
    const tcg_matrix *K = W->K;
    double *coupling = G->unit; /* the sum of K_ij^2 / (D_i D_j) */
    double best[2] = {0};
    double by_root[2] = {0};
    invert(W, G->root);
    measure_norms(W, G->own.plain, coupling);
    for (int i = 0; i < K->order; i++) {
        double relative = tcg_hypot(G->own.plain[i], coupling[i]) / G->root[i];
        coupling[i] = relative < 1 ? relative * relative : 1;
        int block = tcg_block_of(K, i);
        bool counts = !tcg_is_fixed(K, i) && (W->diagonal[i] > 0 || relative > 0);
        best[block] = tcg_larger(best[block], coupling[i]);
        by_root[block] = tcg_larger(by_root[block], counts ? 1 / G->root[i] : 0);
    }
    tcg_maximise(K, best, 2);
    tcg_maximise(K, by_root, 2);
    for (int i = 0; i < K->order; i++) {
        double most = W->diagonal[i] > 0 ? best[tcg_block_of(K, i)] : 0;
        double share = most > 0 ? tcg_larger(DOMINANCE * coupling[i] / most, 1e-200) : 1;
        G->unit[i] = tcg_is_fixed(K, i) ? 0 : G->root[i] * (share < 1 ? sqrt(share) : 1);
        G->root_of_H[i] = K->census.zero_row[tcg_block_of(K, i)] || W->diagonal[i] == 0
                              ? G->root[i]
                              : sqrt(W->diagonal[i]);
        G->weight[i] = G->unit[i] / G->root[i] / G->root[i];
        G->penalties += tcg_is_prescribed(G, i) && !tcg_is_fixed(K, i);
    }
    for (int block = TCG_OF_M; block <= TCG_OF_N; block++) {
        G->coupled[block] = best[block] > 0;
        G->least_root[block] = by_root[block] > 0 ? 1 / by_root[block] : 1;
    }
}

static void sum_rows(const work *W, const tcg_gauge *G, bool scaled, double *own, double *cross)
{
    invert(W, scaled ? G->unit : NULL);
    for (int i = 0; i < W->K->order; i++) {
        W->v[i] = tcg_is_prescribed(G, i) ? 0 : W->v[i];
    }
    tcg_magnitudes(W->K, false, W->v, own, cross, W->scratch);
    for (int i = 0; i < W->K->order; i++) {
        own[i] += W->diagonal[i] * W->v[i];
    }
}

static void list_rows(const tcg_matrix *K, tcg_gauge *G)
{
    const tcg_csr *E = &K->entries;
    for (int i = 0; i < K->order; i++) {
        if (tcg_is_prescribed(G, i)) {
            G->listed[G->prescribed++] = i;
        }
    }
    bool any = tcg_has_entries(K) && G->penalties + K->census.fixed_entries > 0;
    for (int i = 0; any && i < K->order; i++) {
        bool borders = false;
        for (int64_t e = E->start[i]; e < E->start[i + 1]; e++) {
            borders |= tcg_is_prescribed(G, E->col[e]);
        }
        if (borders && !tcg_is_prescribed(G, i)) {
            G->listed[G->prescribed + G->bordering++] = i;
        }
    }
}

/* The least of some values is found as the largest of their reciprocals. */
static void summarise_blocks(const work *W, tcg_gauge *G)
{
    enum { SHARE, BY_SHARE, KINDS };
    double most[KINDS][2] = {{0}};
    for (int i = 0; i < W->K->order; i++) {
        int block = tcg_block_of(W->K, i);
        double share = W->diagonal[i] / G->root[i] / G->root[i];
        most[SHARE][block] = tcg_larger(most[SHARE][block], tcg_is_prescribed(G, i) ? 0 : share);
        most[BY_SHARE][block] = tcg_larger(most[BY_SHARE][block], 1 / tcg_larger(share, 1e-300));
    }
    tcg_maximise(W->K, most[0], 2 * KINDS);
    for (int block = TCG_OF_M; block <= TCG_OF_N; block++) {
        G->most_share[block] = most[SHARE][block];
        G->least_share[block] = 1 / tcg_larger(most[BY_SHARE][block], 1);
    }
    bool only_base_is_zero = most[SHARE][G->base] == 0 && most[SHARE][1 - G->base] > 0;
    G->multipliers = only_base_is_zero ? G->base : 1 - G->base;
}

/* By inverse iteration. */
static double least_value(const work *W, const tcg_gauge *G, int block)
{
    enum { STEPS = 3 };
    const tcg_matrix *K = W->K;
    const double *root = G->root + tcg_block_start(K, block);
    int n = tcg_block_order(K, block);
    if (!tcg_inverse_of(K, block)) {
        return tcg_product_of(K, block, block) ? 0 : G->least_share[block];
    }
    uint64_t state = tcg_seed(K->products.rank, 4);
    double growth = 1;
    for (int i = 0; i < n; i++) {
        W->v[i] = 0.5 + tcg_uniform(&state);
    }
    for (int step = 0; step < STEPS && growth > 0; step++) {
        for (int i = 0; i < n; i++) {
            W->scratch[i] = root[i] * W->v[i] / growth;
        }
        tcg_call(K, tcg_inverse_of(K, block), n, W->scratch, W->v);
        for (int i = 0; i < n; i++) {
            W->v[i] *= root[i];
        }
        growth = tcg_root_of_dot(K, n, W->v, W->v);
    }
    return growth > 1 ? 1 / growth : 1;
}

void tcg_gauge_measure(const tcg_matrix *K, double *scratch)
{
    tcg_gauge *G = K->gauge;
    pthread_mutex_lock(&G->lock);
    if (!G->measured) {
        work W = {K, .diagonal = scratch + K->order, scratch + 2 * (ptrdiff_t)K->order};
        W.v = scratch;
        tcg_diagonal_magnitudes(K, NULL, W.diagonal, W.scratch);
        find_roots(&W, G);
        find_units(&W, G);
        sum_rows(&W, G, false, G->own.plain, G->cross.plain);
        sum_rows(&W, G, true, G->own.scaled, G->cross.scaled);
        list_rows(K, G);
        summarise_blocks(&W, G);
        for (int block = TCG_OF_M; !tcg_has_entries(K) && block <= TCG_OF_N; block++) {
            G->least_value[block] = least_value(&W, G, block);
        }
        G->measured = true;
    }
    pthread_mutex_unlock(&G->lock);
}

/* Cuts the list down to its length, and looks up its diagonal. False if memory ran out. */
static bool finish_list(const tcg_matrix *K, tcg_gauge *G)
{
    int32_t *listed;
    size_t count = (size_t)G->prescribed + G->bordering;
    G->diagonal = tcg_alloc(G->prescribed, sizeof *G->diagonal);
    if (!G->diagonal || !tcg_copy_array(&listed, G->listed, count, sizeof *listed)) {
        return false;
    }
    free(G->listed);
    G->listed = listed;
    G->bytes += G->prescribed * sizeof *G->diagonal;
    G->bytes -= (K->order - count) * sizeof *listed;
    for (int k = 0; k < G->prescribed; k++) {
        G->diagonal[k] = tcg_csr_at(&K->entries, listed[k], listed[k]);
        G->rounds |= G->penalties > 0 || fabs(frexp(G->diagonal[k], &(int){0})) != 0.5;
    }
    return true;
}

bool tcg_gauge_prepare(const tcg_matrix *K)
{
    double *scratch = K->gauge ? tcg_alloc(4 * (size_t)K->order, sizeof *scratch) : NULL;
    bool ok = scratch != NULL;
    if (ok) {
        tcg_gauge_measure(K, scratch);
    }
    free(scratch);
    return ok && (!tcg_has_entries(K) || finish_list(K, K->gauge));
}
