#include "krylov/cg.h"

#include "krylov/vector.h"

tcg_cg tcg_cg_take(tcg_arena *arena, const tcg_operator *op, int triplets)
{
    tcg_cg cg = {0};
    cg.d = tcg_take_doubles(arena, op->n);
    cg.s = tcg_take_doubles(arena, op->n);
    cg.y = tcg_take_doubles(arena, op->n);
    cg.lag = tcg_take_doubles(arena, op->n);
    cg.galerkin = tcg_take_doubles(arena, triplets);
    cg.h = tcg_take_doubles(arena, 2 * (size_t)triplets + 1);
    cg.due = tcg_take(arena, triplets, sizeof *cg.due);
    cg.drift.r = tcg_take_doubles(arena, triplets);
    cg.drift.d = tcg_take_doubles(arena, triplets);
    return cg;
}

/* Solves for g's components on V. Returns a bound on the residual that this leaks elsewhere. */
static double solve_on_triplets(const tcg_operator *op, const tcg_triplets *S, tcg_cg *cg)
{
    double leak = 0;
    tcg_basis_dots(op, &S->V, S->count, cg->problem.g, cg->h);
    for (int i = 0; i < S->count; i++) {
        cg->galerkin[i] = cg->h[i] / tcg_eigenvalue(op, S, i);
        leak += fabs(cg->galerkin[i]) * tcg_triplet_leak(op, S, i);
    }
    return leak;
}

static void deflated_start(const tcg_operator *op, const tcg_triplets *S, tcg_cg *cg)
{
    /* A weight's products round by eps times its condition, which the bound leaves out. */
    if (solve_on_triplets(op, S, cg) > 0.1 * cg->target || op->weigh) {
        tcg_zero(op->n, cg->y);
        tcg_basis_add(op, &S->V, S->count, 1, cg->galerkin, cg->y);
        tcg_schur_absorb(op, &cg->problem, cg->y, cg->s);
        solve_on_triplets(op, S, cg);
    }
    tcg_basis_add(op, &S->V, S->count, -1, cg->h, cg->problem.g);

    double removed = cblas_dnrm2(S->count, cg->h, 1);
    double left = tcg_norm(op, TCG_SHORT, cg->problem.g);
    if (removed > 1e4 * left) {
        left = tcg_orthogonalize(op, &S->V, S->count, cg->problem.g, cg->h);
        removed = 0;
    }
    for (int i = 0; i < S->count; i++) {
        tcg_drift_reset(&cg->drift, i, left + removed, left + removed);
    }
}

/* Settles whether the lane takes another step. */
static void check(tcg_cg *cg)
{
    double residual = sqrt(cg->smoothed);
    cg->done =
        !(residual > cg->target) || !isfinite(cg->dd) || !tcg_may_step(cg->control, residual);
}

void tcg_cg_start(const tcg_operator *op, const tcg_triplets *S, tcg_cg *cg)
{
    if (S->count > 0) {
        deflated_start(op, S, cg);
    }
    tcg_zero(op->n, cg->y);
    tcg_zero(op->n, cg->lag);
    tcg_copy(op->n, cg->problem.g, cg->d);
    cg->rr = cg->dd = cg->smoothed = tcg_dot(op, TCG_SHORT, cg->d, cg->d);
    cg->stiffest = op->largest;
    check(cg);
}

void tcg_cg_aim(tcg_cg *cg, double target)
{
    cg->target = target;
    check(cg);
}

void tcg_cg_run(const tcg_operator *op, const tcg_triplets *S, tcg_cg *const *lanes, int count)
{
    while (count > 0) {
        for (int l = 0; l < count; l++) {
            if (lanes[l]->done) {
                return;
            }
        }
        tcg_cg_step(op, S, lanes, count);
        for (int l = 0; l < count; l++) {
            check(lanes[l]);
        }
    }
}

void tcg_cg_solution(const tcg_operator *op, const tcg_triplets *S, tcg_cg *cg, double *z)
{
    if (S->count > 0) {
        /* Replace what drifted into y along V by the Galerkin solution. */
        tcg_basis_dots(op, &S->V, S->count, cg->y, cg->h);
        tcg_subtract_from(S->count, cg->galerkin, cg->h);
        tcg_basis_add(op, &S->V, S->count, 1, cg->h, cg->y);
    }
    tcg_schur_solution(op, &cg->problem, cg->y, z);
}
