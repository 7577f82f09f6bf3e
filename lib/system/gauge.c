#include "system/gauge.h"

#include "base/memory.h"
#include "krylov/vector.h"
#include "system/magnitudes.h"

#include <stdlib.h>

/* How far D may exceed a row's coupling, beside the best coupled row of its block. */
static const double DOMINANCE = 100;

static void lay_out(tcg_gauge *G, tcg_arena *arena, int order)
{
    double **arrays[] = {&G->root,       &G->unit,        &G->own.plain,
                         &G->own.scaled, &G->cross.plain, &G->cross.scaled};
    tcg_take(arena, 1, sizeof *G);
    for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++) {
        *arrays[i] = tcg_take_doubles(arena, order);
    }
    G->bytes = arena->used;
}

tcg_gauge *tcg_gauge_create(int order)
{
    tcg_arena arena = {0};
    lay_out(&(tcg_gauge){0}, &arena, order);
    if (!tcg_arena_allocate(&arena)) {
        return NULL;
    }
    tcg_gauge *G = (tcg_gauge *)(void *)arena.base;
    *G = (tcg_gauge){.lock = PTHREAD_MUTEX_INITIALIZER};
    lay_out(G, &arena, order);
    return G;
}

void tcg_gauge_free(tcg_gauge *G)
{
    free(G);
}

/* Vectors of m + n values, and room for tcg_magnitudes. */
typedef struct work {
    const tricg_system *system;
    double *v, *diagonal, *scratch;
} work;

/* v = 1 / sizes, or one if there are none. An unknown without a size counts for nothing. */
static void invert(const work *W, const double *sizes)
{
    for (int i = 0; i < tcg_order(W->system); i++) {
        bool counts = !tcg_is_fixed(W->system, i) && (!sizes || sizes[i] > 0);
        W->v[i] = !counts ? 0 : sizes ? 1 / sizes[i] : 1;
    }
}

static void measure_both(const work *W, int part, double *out)
{
    tcg_magnitudes(W->system, TCG_OF_M, part, W->v, out, W->scratch);
    tcg_magnitudes(W->system, TCG_OF_N, part, W->v, out, W->scratch);
}

/* Only if the base is semidefinite can a coupled row still lack a root. It takes one from its
 * neighbours, and failing that from the size of its entries. */
static void spread_roots(const work *W, double *root, double *cross)
{
    enum { SWEEPS = 3 };
    for (int sweep = 0; sweep <= SWEEPS; sweep++) {
        invert(W, sweep < SWEEPS ? root : NULL);
        measure_both(W, TCG_CROSS | TCG_NORM, cross);
        for (int i = 0; i < tcg_order(W->system); i++) {
            root[i] = root[i] > 0 ? root[i] : sweep < SWEEPS ? cross[i] : sqrt(cross[i]);
        }
    }
}

static void find_roots(const work *W, tcg_gauge *G)
{
    const tricg_system *system = W->system;
    int block = 1 - G->base;
    int first = tcg_block_start(system, block);
    double *cross = G->cross.plain;
    for (int i = 0; i < tcg_order(system); i++) {
        G->root[i] = sqrt(W->diagonal[i]);
    }
    invert(W, G->root);
    tcg_magnitudes(system, block, TCG_CROSS | TCG_NORM, W->v, cross, W->scratch);
    for (int i = first; i < first + tcg_block_order(system, block); i++) {
        G->root[i] = tcg_hypot(G->root[i], cross[i]);
    }
    if (system->root[G->base].semidefinite) {
        spread_roots(W, G->root, cross);
    }
    for (int i = 0; i < tcg_order(system); i++) {
        G->root[i] = G->root[i] > 0 ? G->root[i] : 1;
    }
}

static void find_units(const work *W, tcg_gauge *G)
{
    const tricg_system *system = W->system;
    double *coupling = G->unit; /* the sum of K_ij^2 / (D_i D_j) */
    double best[4] = {0};       /* and each block's largest diagonal entry */
    invert(W, G->root);
    measure_both(W, TCG_OWN | TCG_NORM, G->own.plain);
    measure_both(W, TCG_CROSS | TCG_NORM, coupling);
    for (int i = 0; i < tcg_order(system); i++) {
        coupling[i] = pow(tcg_hypot(G->own.plain[i], coupling[i]) / G->root[i], 2);
        best[i >= system->A.rows] = fmax(best[i >= system->A.rows], fmin(coupling[i], 1));
        double *largest = &best[2 + (i >= system->A.rows)];
        *largest = fmax(*largest, tcg_is_fixed(system, i) ? 0 : W->diagonal[i]);
    }
    tcg_maximise(system, best, 4);
    for (int block = TCG_OF_M; block <= TCG_OF_N; block++) {
        G->coupled[block] = best[block] > 0;
        G->zero[block] = best[2 + block] == 0;
    }
    for (int i = 0; i < tcg_order(system); i++) {
        double most = best[i >= system->A.rows];
        double share = most > 0 ? fmax(DOMINANCE * coupling[i] / most, 1e-200) : 1;
        G->unit[i] = tcg_is_fixed(system, i) ? 0 : G->root[i] * sqrt(fmin(share, 1));
        G->penalties += tcg_is_penalty(G, i) && W->diagonal[i] > 0;
        if (G->unit[i] > 0 && !tcg_is_penalty(G, i)) {
            double *own = &G->share[i >= system->A.rows];
            *own = fmax(*own, W->diagonal[i] / G->root[i] / G->root[i]);
        }
    }
    tcg_maximise(system, G->share, 2);
}

static void sum_rows(const work *W, const tcg_gauge *G, bool scaled, double *own, double *cross)
{
    invert(W, scaled ? G->unit : NULL);
    for (int i = 0; i < tcg_order(W->system); i++) {
        W->v[i] = tcg_is_prescribed(G, i) ? 0 : W->v[i];
    }
    measure_both(W, TCG_OWN, own);
    measure_both(W, TCG_CROSS, cross);
    for (int i = 0; i < tcg_order(W->system); i++) {
        /* A penalty times its value is what the other terms come to, so it need not count. */
        double diagonal = tcg_is_prescribed(G, i) ? 0 : W->diagonal[i];
        own[i] += scaled && diagonal > 0 ? diagonal / G->unit[i] : diagonal;
    }
}

static void measure(const work *W, tcg_gauge *G)
{
    G->base = tcg_larger_block(W->system);
    tcg_diagonal_magnitudes(W->system, TCG_OF_M, W->diagonal, W->scratch);
    tcg_diagonal_magnitudes(W->system, TCG_OF_N, W->diagonal, W->scratch);
    find_roots(W, G);
    find_units(W, G);
    sum_rows(W, G, false, G->own.plain, G->cross.plain);
    sum_rows(W, G, true, G->own.scaled, G->cross.scaled);
}

void tcg_gauge_measure(const tricg_system *system, double *scratch)
{
    tcg_gauge *G = system->gauge;
    ptrdiff_t order = tcg_order(system);
    pthread_mutex_lock(&G->lock);
    if (!G->measured) {
        measure(&(work){system, scratch, scratch + order, scratch + 2 * order}, G);
        G->measured = true;
    }
    pthread_mutex_unlock(&G->lock);
}
