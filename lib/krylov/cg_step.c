/* One step of CG, in every lane.
 *
 * The fused kernels give Euclidean sums for free. With weights those are taken apart, and gathered
 * into two sums over processes: one for the curvature, and one for r'r and the projection together.
 */
#include "krylov/cg.h"
#include "krylov/vector.h"

/* Lists the triplets that any lane must project out after its step. */
static int list_due(const tcg_operator *op, const tcg_triplets *S, tcg_cg *const *lanes, int count,
                    const tcg_cg_update *by, const double *rr, int *due)
{
    memset(due, 0, S->count * sizeof *due);
    for (int l = 0; l < count; l++) {
        const tcg_cg *cg = lanes[l];
        tcg_drift_residual(op, &cg->drift, S, by[l].a, sqrt(fmin(rr[l], cg->rr)), sqrt(cg->dd),
                           due);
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
                    const tcg_cg_update *by, double *rr)
{
    int *due = lanes[0]->due;
    for (int l = 0; op->weigh && l < count; l++) {
        rr[l] = lanes[l]->rr; /* the new one is not known yet */
    }
    int listed = list_due(op, S, lanes, count, by, rr, due);
    double *columns[2 * TCG_MAX_LANES] = {0};
    double removed[2 * TCG_MAX_LANES] = {0};
    for (int l = 0; l < count; l++) {
        columns[l] = lanes[l]->problem.g;
        columns[count + l] = lanes[l]->d;
    }
    if (!op->weigh) {
        tcg_project_pairs(op, &S->V, due, listed, columns, count, removed);
    }
    for (int l = 0; op->weigh && l < count; l++) {
        rr[l] = tcg_project_weighted(op, &S->V, due, listed, (double *[]){columns[l], lanes[l]->d},
                                     lanes[l]->s, lanes[l]->h, &removed[l]);
    }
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

/* The vector updates of all lanes, split by rows as the projections are, so that each core keeps
 * its share of the vectors. */
typedef struct update {
    const tcg_operator *op;
    tcg_cg *const *lanes;
    int count;
    tcg_cg_update by[TCG_MAX_LANES]; /* a lane whose a is zero is left alone */
    double sums[TCG_MAX_PARTS][TCG_MAX_LANES];
} update;

static void residual_part(void *context, int part, int parts)
{
    update *U = context;
    int i = tcg_part_start(U->op->n, part, parts);
    int rows = tcg_part_start(U->op->n, part + 1, parts) - i;
    for (int l = 0; l < U->count; l++) {
        const tcg_cg *cg = U->lanes[l];
        U->sums[part][l] = U->op->kernels->cg_residual(rows, U->by[l].a, U->op->shift, cg->d + i,
                                                       cg->s + i, cg->problem.g + i);
    }
}

static void advance_part(void *context, int part, int parts)
{
    update *U = context;
    int i = tcg_part_start(U->op->n, part, parts);
    int rows = tcg_part_start(U->op->n, part + 1, parts) - i;
    for (int l = 0; l < U->count; l++) {
        const tcg_cg *cg = U->lanes[l];
        U->sums[part][l] = U->by[l].a == 0
                               ? INFINITY
                               : U->op->kernels->cg_advance(rows, &U->by[l], cg->problem.g + i,
                                                            cg->d + i, cg->lag + i, cg->y + i);
    }
}

static void run_update(update *U, tcg_task task, double *sums)
{
    const tcg_operator *op = U->op;
    int parts = tcg_parts_for(op->team.parts, 3.0 * op->n * U->count * sizeof(double));
    tcg_team_run(&op->team, parts, task, U);
    tcg_zero(U->count, sums);
    for (int part = 0; part < parts; part++) {
        tcg_axpy(U->count, 1, U->sums[part], sums);
    }
}

/* r'r / d'S d, or zero if d is a null vector as far as rounding can tell. */
static double step_length(const tcg_operator *op, tcg_cg *cg, double dGd)
{
    double curvature = op->shift * cg->dd + dGd;
    cg->stiffest = fmax(cg->stiffest, curvature / cg->dd);
    bool is_null = op->shift == 0 && curvature <= 4 * DBL_EPSILON * cg->stiffest * cg->dd;
    return is_null ? 0 : cg->rr / curvature;
}

void tcg_cg_step(const tcg_operator *op, const tcg_triplets *S, tcg_cg *const *lanes, int count)
{
    update U = {op, lanes, .count = count};
    double *d[TCG_MAX_LANES] = {0};
    double *s[TCG_MAX_LANES] = {0};
    double rr[TCG_MAX_LANES];
    double sums[2 * TCG_MAX_LANES];
    for (int l = 0; l < count; l++) {
        d[l] = lanes[l]->d;
        s[l] = lanes[l]->s;
    }
    op->apply_gram(op->context, count, d, s, sums);
    for (int l = 0; l < count; l++) {
        sums[count + l] = op->weigh ? tcg_local_dot(op, TCG_SHORT, d[l], d[l]) : lanes[l]->dd;
    }
    tcg_sum(op, sums, 2 * count);
    for (int l = 0; l < count; l++) {
        lanes[l]->dd = sums[count + l];
        U.by[l].a = lanes[l]->step = step_length(op, lanes[l], sums[l]);
    }
    run_update(&U, residual_part, rr);
    project(op, S, lanes, count, U.by, rr);

    for (int l = 0; l < count; l++) {
        tcg_cg *cg = lanes[l];
        tcg_cg_update *by = &U.by[l];
        if (!(by->a > 0 && isfinite(rr[l]))) {
            by->a = 0;
            continue;
        }
        /* CG's residuals are orthogonal, so 1 / smoothed is the sum of all their 1 / r'r. */
        by->b = rr[l] / cg->rr;
        by->theta = cg->smoothed / (cg->smoothed + rr[l]);
        tcg_drift_direction(&cg->drift, S->count, by->b);
        cg->rr = rr[l];
        cg->smoothed = by->theta * rr[l];
    }
    run_update(&U, advance_part, sums);
    for (int l = 0; l < count; l++) {
        lanes[l]->dd = op->weigh && U.by[l].a != 0 ? lanes[l]->dd : sums[l];
    }
}
