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
    cg.h = tcg_take_doubles(arena, triplets);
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
        cg->galerkin[i] = cg->h[i] / (1 + S->sigma[i] * S->sigma[i]);
        leak += fabs(cg->galerkin[i]) * tcg_triplet_leak(S, i);
    }
    return leak;
}

static void deflated_start(const tcg_operator *op, const tcg_triplets *S, tcg_cg *cg)
{
    if (solve_on_triplets(op, S, cg) > 0.1 * cg->target) {
        tcg_zero(op->n, cg->y);
        tcg_basis_add(op, &S->V, S->count, 1, cg->galerkin, cg->y);
        tcg_schur_absorb(op, &cg->problem, cg->y);
        solve_on_triplets(op, S, cg);
    }
    tcg_basis_add(op, &S->V, S->count, -1, cg->h, cg->problem.g);

    double removed = cblas_dnrm2(S->count, cg->h, 1);
    double left = tcg_norm(op, op->n, cg->problem.g);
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
    cg->rr = cg->dd = cg->smoothed = tcg_dot(op, op->n, cg->d, cg->d);
    check(cg);
}

/* Lists the triplets that any lane must project out after its step of length a. */
static int list_due(const tcg_triplets *S, tcg_cg *const *lanes, int count, const double *a,
                    const double *rr, int *due)
{
    memset(due, 0, S->count * sizeof *due);
    for (int l = 0; l < count; l++) {
        const tcg_cg *cg = lanes[l];
        tcg_drift_residual(&cg->drift, S, a[l], sqrt(fmin(rr[l], cg->rr)), sqrt(cg->dd), due);
    }
    int listed = 0;
    for (int i = 0; i < S->count; i++) {
        if (due[i]) {
            due[listed++] = i;
        }
    }
    return listed;
}

/* Projects the triplets that are due out of every lane's r and d, and renews rr. */
static void project(const tcg_operator *op, const tcg_triplets *S, tcg_cg *const *lanes, int count,
                    const double *a, double *rr)
{
    int *due = lanes[0]->due;
    int listed = list_due(S, lanes, count, a, rr, due);
    double *columns[2 * TCG_MAX_LANES] = {0};
    double removed[2 * TCG_MAX_LANES] = {0};
    for (int l = 0; l < count; l++) {
        columns[l] = lanes[l]->problem.g;
        columns[count + l] = lanes[l]->d;
    }
    tcg_project_pairs(op, &S->V, due, listed, columns, count, removed);
    for (int l = 0; l < count && listed > 0; l++) {
        if (removed[l] < 0.5 * rr[l]) {
            rr[l] -= removed[l];
        } else { /* most of r is gone, and the rounding of that is left */
            rr[l] =
                pow(tcg_orthogonalize(op, &S->V, due[listed - 1] + 1, columns[l], lanes[l]->h), 2);
        }
        for (int i = 0; i < listed; i++) {
            tcg_drift_reset(&lanes[l]->drift, due[i], sqrt(rr[l]), sqrt(lanes[l]->dd));
        }
    }
}

static void step(const tcg_operator *op, const tcg_triplets *S, tcg_cg *const *lanes, int count)
{
    double *d[TCG_MAX_LANES] = {0};
    double *s[TCG_MAX_LANES] = {0};
    double a[TCG_MAX_LANES];
    double rr[TCG_MAX_LANES];
    double sums[TCG_MAX_LANES];
    for (int l = 0; l < count; l++) {
        d[l] = lanes[l]->d;
        s[l] = lanes[l]->s;
    }
    op->apply_gram(op->context, count, d, s, sums);
    tcg_sum(op, sums, count);
    for (int l = 0; l < count; l++) {
        a[l] = lanes[l]->rr / (lanes[l]->dd + sums[l]); /* r'r / d'(I + A'A) d */
        rr[l] = op->kernels->cg_residual(op->n, a[l], d[l], s[l], lanes[l]->problem.g);
    }
    tcg_sum(op, rr, count);
    project(op, S, lanes, count, a, rr);

    for (int l = 0; l < count; l++) {
        tcg_cg *cg = lanes[l];
        sums[l] = INFINITY;
        if (a[l] > 0 && isfinite(rr[l])) {
            /* CG's residuals are orthogonal, so 1 / smoothed is the sum of all their 1 / r'r. */
            tcg_cg_update update = {a[l], rr[l] / cg->rr, cg->smoothed / (cg->smoothed + rr[l])};
            sums[l] = op->kernels->cg_advance(op->n, &update, cg->problem.g, cg->d, cg->lag, cg->y);
            tcg_drift_direction(&cg->drift, S->count, update.b);
            cg->rr = rr[l];
            cg->smoothed = update.theta * rr[l];
        }
    }
    tcg_sum(op, sums, count);
    for (int l = 0; l < count; l++) {
        lanes[l]->dd = sums[l];
        check(lanes[l]);
    }
}

void tcg_cg_run(const tcg_operator *op, const tcg_triplets *S, tcg_cg *const *lanes, int count)
{
    while (count > 0) {
        for (int l = 0; l < count; l++) {
            if (lanes[l]->done) {
                return;
            }
        }
        step(op, S, lanes, count);
    }
}

void tcg_cg_finish(const tcg_operator *op, const tcg_triplets *S, tcg_cg *cg)
{
    if (S->count > 0) {
        /* Replace what drifted into y along V by the Galerkin solution. */
        tcg_basis_dots(op, &S->V, S->count, cg->y, cg->h);
        tcg_subtract_from(S->count, cg->galerkin, cg->h);
        tcg_basis_add(op, &S->V, S->count, 1, cg->h, cg->y);
    }
    tcg_schur_end(op, &cg->problem, cg->y);
}
