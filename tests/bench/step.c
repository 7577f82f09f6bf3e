/* A D-TriCG step against the memory system, and our triangular solves against CHOLMOD's.
 *
 *     bench-step CELLS
 *
 * prints one JSON object for Stokes flow in 2D, on one thread. The machine's bandwidth drifts, so
 * the reads and the steps take turns, and each figure is a median.
 */
#include "base/clock.h"
#include "krylov/vector.h"
#include "median.h"
#include "split/whitened.h"
#include "support/flow.h"
#include "support/models.h"
#include "system/system.h"

#include <cholmod.h>
#include <stdio.h>

enum {
    ROUNDS = 9,
    STEPS = 40,              /* timed in each round */
    STREAM_LENGTH = 1 << 26, /* doubles, far beyond any cache */
};

/* Bytes a second, for BLAS reading two streams at once, which is faster than one. */
static double read_bandwidth(const double *stream)
{
    double start = tcg_now();
    volatile double sum = cblas_ddot(STREAM_LENGTH / 2, stream, 1, stream + STREAM_LENGTH / 2, 1);
    (void)sum;
    return STREAM_LENGTH * sizeof *stream / (tcg_now() - start);
}

typedef struct stopwatch {
    double first, last;
    int64_t steps;
} stopwatch;

static bool lap(void *context, const tricg_progress *progress)
{
    stopwatch *watch = context;
    watch->last = tcg_now();
    watch->first = progress->iterations == 0 ? watch->last : watch->first;
    watch->steps = progress->iterations;
    return progress->iterations < STEPS;
}

static double step_seconds(const problem *P, const tricg_subspace *subspace)
{
    stopwatch watch = {0};
    tricg_request request = {sizeof request, P->f, P->f + P->m, P->z, P->z + P->m, .rtol = 1e-12};
    request.subspace = subspace;
    request.monitor = lap;
    request.context = &watch;
    tricg_solve(P->system, P->workspace, &request, &(tricg_result){.size = sizeof(tricg_result)},
                NULL);
    return (watch.last - watch.first) / (double)watch.steps;
}

/* Both triangular solves with the factor of M. */
static double sweep_seconds(const problem *P)
{
    const tcg_panels *L = &tcg_long_root(&P->system->split)->L;
    double *x = doubles(P->m + tcg_panels_slack(L));
    double seconds[ROUNDS];
    for (int round = 0; round < ROUNDS; round++) {
        tcg_copy(P->m, P->f, x);
        double start = tcg_now();
        tcg_forward(&(tcg_team){0}, P->system->K->kernels, 1, L, x);
        tcg_backward(&(tcg_team){0}, P->system->K->kernels, 1, L, x);
        seconds[round] = tcg_now() - start;
    }
    free(x);
    return median(seconds, ROUNDS);
}

static double cholmod_seconds(const problem *P, const stokes_matrix *M, int kind)
{
    cholmod_common common;
    cholmod_start(&common);
    common.supernodal = kind;
    cholmod_sparse S = {M->rows,        M->rows,       M->start[M->rows], M->start,
                        M->col,         .x = M->value, .stype = 1,        .xtype = CHOLMOD_REAL,
                        .sorted = true, .packed = true};
    cholmod_dense b = {P->m, 1, P->m, P->m, P->f, .xtype = CHOLMOD_REAL};
    cholmod_dense *work[3] = {0};
    cholmod_factor *L = cholmod_analyze(&S, &common);
    cholmod_factorize(&S, L, &common);
    double seconds[ROUNDS];
    for (int round = 0; round < ROUNDS; round++) {
        double start = tcg_now();
        cholmod_solve2(CHOLMOD_LDLt, L, &b, NULL, &work[0], NULL, &work[1], &work[2], &common);
        seconds[round] = tcg_now() - start;
    }
    for (int i = 0; i < 3; i++) {
        cholmod_free_dense(&work[i], &common);
    }
    cholmod_free_factor(&L, &common);
    cholmod_finish(&common);
    return median(seconds, ROUNDS);
}

int main(int argc, char **argv)
{
    stokes *flow = argc == 2 ? stokes_create(2, (int)strtol(argv[1], NULL, 10)) : NULL;
    if (!flow) {
        fputs("usage: bench-step CELLS\n", stderr);
        return 2;
    }
    problem P = flow_problem(flow);
    random_normals(&(uint64_t){0}, P.m + P.n, P.f);
    tricg_subspace *subspace = finish_learning(&P, learner_for(&P, (tricg_learner_options){0}));
    double *stream = tcg_alloc_zero(STREAM_LENGTH, sizeof *stream);

    /* The factors and A only: the subspace and the vectors are read too, but not counted. */
    double bytes = tcg_split_step_bytes(&P.system->split);
    double bandwidth[ROUNDS];
    double seconds[ROUNDS];
    double share[ROUNDS];
    for (int round = 0; round < ROUNDS && stream; round++) {
        bandwidth[round] = read_bandwidth(stream);
        seconds[round] = step_seconds(&P, subspace);
        share[round] = bytes / seconds[round] / bandwidth[round];
    }
    printf("{\"kernels\": \"%s\", \"bytes\": %.0f, \"seconds\": %g, \"bandwidth\": %g, "
           "\"share\": %g, ",
           P.system->K->kernels->name, bytes, median(seconds, ROUNDS), median(bandwidth, ROUNDS),
           median(share, ROUNDS));
    printf("\"sweep\": %g, \"supernodal\": %g, \"simplicial\": %g}\n", sweep_seconds(&P),
           cholmod_seconds(&P, &flow->M, CHOLMOD_SUPERNODAL),
           cholmod_seconds(&P, &flow->M, CHOLMOD_SIMPLICIAL));
    free(stream);
    tricg_subspace_free(subspace);
    problem_free(&P);
    stokes_free(flow);
    return 0;
}
