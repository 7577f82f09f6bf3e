/* The null vectors in the block's own terms, and what S is along each.
 *
 * An eigenvalue of S below 16 ε of its diagonal is out of CG's reach, but need not be zero: a
 * vector may be held only by a penalty, a tiny N or a tight layer. Summed as squares, and without
 * the rows that are just rounding, such a value is still accurate.
 */
#include "base/error.h"
#include "krylov/vector.h"
#include "setup/setup.h"
#include "system/magnitudes.h"
#include "system/whitened.h"

#include <lapacke.h>
#include <stdlib.h>

static const double NOISE = 1e-9;        /* of a row's terms, in a product with a computed vector */
static const double LEAST_VALUE = 1e-24; /* that holds a solution, over the diagonal */

typedef struct scratch {
    tcg_whitened W;
    double *v, *product; /* of the short side's order, and of K's */
} scratch;

static void lay_out(scratch *S, tcg_arena *arena, const tricg_system *system)
{
    tcg_whitened_take(&S->W, arena, system, NULL, 1);
    S->v = tcg_take_doubles(arena, S->W.op.n);
    S->product = tcg_take_doubles(arena, tcg_order(system));
}

/* Gram-Schmidt in D, on root times each vector. */
static void unwhiten(const scratch *S, double *V)
{
    const tricg_system *system = S->W.system;
    const tcg_operator *op = &S->W.op;
    ptrdiff_t n = op->n;
    int first = tcg_block_start(system, tcg_short_block(system));
    const double *root = system->gauge->root + first;
    for (int k = 0; k < system->weight.nullity; k++) {
        double *v = V + k * n;
        tcg_unwhiten_solution(&S->W, system->weight.null + k * n, v);
        for (int j = 0; j < n; j++) {
            v[j] *= tcg_is_fixed(system, first + j) ? 0 : root[j];
        }
        for (int i = 0; i < 2 * k; i++) {
            const double *earlier = V + i % k * n;
            tcg_axpy(op->n, -tcg_total(op, cblas_ddot(op->n, earlier, 1, v, 1)), earlier, v);
        }
        tcg_scale(op->n, 1 / tcg_root_of_dot(op, op->n, v, v), v);
    }
    for (ptrdiff_t i = 0; i < n * system->weight.nullity; i++) {
        V[i] /= root[i % n];
    }
}

/* v'S v */
static double energy(const scratch *S)
{
    const tricg_system *system = S->W.system;
    const tcg_gauge *G = system->gauge;
    int own = tcg_short_block(system);
    int first = tcg_block_start(system, own);
    double largest[2] = {0};
    for (int j = 0; j < S->W.op.n; j++) {
        largest[0] = fmax(largest[0], fabs(S->v[j]));
        largest[1] = fmax(largest[1], fabs(S->v[j]) * G->unit[first + j]);
    }
    tcg_maximise(system, largest, 2);
    tcg_zero(tcg_order(system), S->product);
    for (int block = TCG_OF_M; block <= TCG_OF_N; block++) {
        const tcg_row_sums *sums = block == own ? &G->own : &G->cross;
        int start = tcg_block_start(system, block);
        tcg_add_block_product(&S->W, block, own, 1, S->v, S->product + start);
        for (int i = start; i < start + tcg_block_order(system, block); i++) {
            double size = fmin(sums->plain[i] * largest[0], sums->scaled[i] * largest[1]);
            S->product[i] = fabs(S->product[i]) > NOISE * size ? S->product[i] : 0;
        }
    }
    double in_own = tcg_total(&S->W.op, cblas_ddot(S->W.op.n, S->v, 1, S->product + first, 1));
    double *across = S->product + tcg_block_start(system, 1 - own);
    return in_own + pow(tcg_whiten_long(&S->W, across, S->W.long_side), 2);
}

/* Rotates the vectors so that S is diagonal on them. */
static void diagonalise(const scratch *S, tcg_weight *weight)
{
    enum { MOST = TCG_MOST_NULL_VECTORS };
    double gram[MOST][MOST] = {{0}};
    double work[3 * MOST];
    double *V = weight->plain_null;
    ptrdiff_t n = S->W.op.n;
    int count = weight->nullity;
    for (int a = 0; a < count; a++) {
        for (int b = 0; b <= a; b++) {
            for (int sign = 1; sign >= (a == b ? 1 : -1); sign -= 2) {
                tcg_copy((int)n, V + a * n, S->v);
                tcg_axpy((int)n, sign, V + b * n, S->v);
                gram[a][b] += sign * energy(S) / 4;
            }
        }
    }
    bool found = count > 0 && LAPACKE_dsyev_work(LAPACK_COL_MAJOR, 'V', 'U', count, gram[0], MOST,
                                                 weight->null_value, work, 3 * MOST) == 0;
    for (ptrdiff_t j = 0; found && j < n; j++) {
        cblas_dgemv(CblasColMajor, CblasTrans, count, count, 1, gram[0], MOST, V + j, (int)n, 0,
                    work, 1);
        cblas_dcopy(count, work, 1, V + j, (int)n);
    }
    for (int k = 0; k < count; k++) {
        weight->null_value[k] =
            found && weight->null_value[k] > LEAST_VALUE ? weight->null_value[k] : 0;
    }
}

tricg_code tcg_unwhiten_null_vectors(tricg_system *system, tricg_error *error)
{
    tcg_weight *weight = &system->weight;
    scratch S;
    tcg_arena arena = {0};
    lay_out(&S, &arena, system);
    free(weight->plain_null);
    weight->plain_null = tcg_alloc((size_t)S.W.op.n * weight->nullity, sizeof(double));
    if (!weight->plain_null || !tcg_arena_allocate(&arena)) {
        return tcg_no_memory(error, "null vectors");
    }
    lay_out(&S, &arena, system);
    unwhiten(&S, weight->plain_null);
    diagonalise(&S, weight);
    free(arena.base);
    return TRICG_OK;
}
