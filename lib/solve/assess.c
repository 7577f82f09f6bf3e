#include "solve/assess.h"

#include "krylov/vector.h"
#include "solve/sizes.h"
#include "system/magnitudes.h"

#include <float.h>

static const double SLACK = 100; /* of the further tests, over rtol */

/* The norms of M and S make little of the unknowns of tiny cells. So the step r_i / D_i that would
 * mend a row is also compared with the largest value of its block, with this much more room. */
static const double ENTRY_SLACK = 3;

/* Rounding that is larger than this part of f comes of a z that has grown along a null vector. */
static const double LARGEST_ROUNDING = 1e-6;

/* A residual beyond this multiple of |f| is never excused as rounding. */
static const double MOST_MAGNIFIED = 1e8;

/* With no definite block nothing bounds the error, so the test by block supposes this much. */
static const double UNKNOWN_CONDITION = 1e8;

/* One form of the residual, which is in A->plain, and whitened in r. */
typedef struct measures {
    double worst_row, scaled;
    double step[2]; /* the largest |r_i| / D_i of each block */
    tcg_norms norms;
} measures;

typedef struct assessment {
    tcg_sizes sizes;
    double rounding; /* of all rows, in the gauge's units */
    measures raw;
} assessment;

static double scaled_norm(const tcg_whitened *W, const double *residual, double *scratch)
{
    const tcg_gauge *G = W->system->gauge;
    int order = tcg_order(W->system);
    for (int i = 0; i < order; i++) {
        scratch[i] = residual[i] / G->root[i] * (G->unit[i] / G->root[i]);
    }
    return tcg_root_of_dot(&W->op, order, scratch, scratch);
}

static measures measure(const tcg_assessor *A, double *r)
{
    const tricg_system *system = A->W->system;
    const tcg_gauge *G = system->gauge;
    measures M = {0};
    for (int i = 0; i < tcg_order(system); i++) {
        if (fabs(A->plain[i]) > M.worst_row * A->size[i]) {
            M.worst_row = fmin(fabs(A->plain[i]) / A->size[i], 1);
        }
        double *step = &M.step[i >= system->A.rows];
        if (fabs(A->plain[i]) > *step * G->root[i] * G->root[i] && !tcg_is_prescribed(G, i)) {
            *step = fabs(A->plain[i]) / G->root[i] / G->root[i];
        }
    }
    double largest[] = {M.worst_row, M.step[0], M.step[1]};
    tcg_maximise(system, largest, 3);
    M = (measures){largest[0], .step = {largest[1], largest[2]}};
    M.scaled = scaled_norm(A->W, A->plain, r);
    M.norms = tcg_whiten(A->W, A->plain, r);
    return M;
}

/* A NULL z is zero. */
static void form_residual(const tcg_assessor *A, const tcg_goal *goal, const tcg_sizes *sizes,
                          const double *z)
{
    tcg_right_hand_side(A->W->system, goal->b, goal->c, A->plain);
    tcg_size_rows(A->W->system, sizes, z, A->plain, A->size);
    tcg_subtract_product(A->W, z, A->plain);
}

/* Returns whether anything was rounding. */
static bool remove_rounding(const tcg_assessor *A, const tcg_goal *goal)
{
    double removed = 0;
    for (int i = 0; i < tcg_order(A->W->system); i++) {
        bool noise = fabs(A->plain[i]) <= goal->rounding * A->size[i];
        removed += noise && A->plain[i] != 0;
        A->plain[i] = noise ? 0 : A->plain[i];
    }
    return tcg_total(&A->W->op, removed) > 0;
}

static double remove_null(const tcg_assessor *A, const tcg_goal *goal)
{
    return goal->projects ? tcg_remove_null_residual(A->W, A->plain) : 0;
}

static double norm_in_H(const measures *M)
{
    return hypot(M->norms.long_side, M->norms.short_block);
}

/* Each block's error is at most |r_b| in the inverse of M and |r_c| in that of S, together. S is at
 * least N, and at least the weight times its least eigenvalue. */
static double error_bound(const tricg_system *system, const measures *M, double condition)
{
    if (system->weight.kind == TRICG_WEIGHT_NONE) {
        return M->scaled * condition;
    }
    double by_block =
        system->root[tcg_short_block(system)].semidefinite ? INFINITY : M->norms.short_block;
    double by_weight =
        tcg_is_own_weight(system) ? INFINITY : M->norms.short_side / sqrt(system->weight.least);
    return hypot(M->norms.long_side, fmin(by_block, by_weight));
}

static double over(double value, double limit)
{
    return value == 0 ? 0 : isnan(value / limit) ? INFINITY : value / limit;
}

/* The level that this form of the residual meets, in the worst of the further tests. */
static double level_met(const tricg_system *system, const tcg_goal *goal, const assessment *S,
                        const measures *M)
{
    double by_block = over(error_bound(system, M, UNKNOWN_CONDITION),
                           fmin(S->sizes.energy[TCG_OF_M], S->sizes.energy[TCG_OF_N]));
    for (int block = TCG_OF_M; block <= TCG_OF_N; block++) {
        double size = system->gauge->coupled[block] ? S->sizes.largest[block] : INFINITY;
        by_block = fmax(by_block, over(M->step[block], ENTRY_SLACK * size));
    }
    return fmax(fmax(M->worst_row, by_block), over(M->scaled, goal->f_scaled));
}

static void estimate_errors(const tricg_system *system, const tcg_goal *goal, const assessment *S,
                            const measures *M, tcg_verdict *V)
{
    bool hollow = system->weight.kind == TRICG_WEIGHT_NONE;
    double error = error_bound(system, M, goal->amplification) +
                   S->rounding * (hollow ? goal->amplification : sqrt(goal->amplification));
    for (int block = TCG_OF_M; block <= TCG_OF_N; block++) {
        V->error[block] = fmin(over(error, S->sizes.energy[block]), 1);
    }

    /* The part of the rounding that lies along the least eigenvector of S. */
    int block = tcg_short_block(system);
    if (!tcg_is_own_weight(system) && system->gauge->coupled[block]) {
        double along =
            S->rounding / sqrt((double)system->short_total) / system->weight.least_scaled;
        V->error[block] = fmin(V->error[block] + over(along, S->sizes.norm_scaled), 1);
    }
}

/* Leaves room for rounding, and does not chase digits that z cannot hold. */
static double reduction_needed(const tcg_goal *goal, const tcg_verdict *V, bool is_raw)
{
    double to_rounding = is_raw ? 0 : 0.1 * goal->rounding / V->worst_row;
    double reduction = 0.98;
    if (V->residual > goal->tolerance) {
        double aim = fmax(0.98 * goal->tolerance, DBL_EPSILON / 16 * goal->f_norm);
        reduction = fmin(reduction, aim / V->left);
    }
    if (V->excess > 1) {
        double least = 0.98 * fmax(goal->rtol, goal->atol / V->left);
        reduction = fmin(reduction, fmax(0.3 / V->excess, least));
    }
    return fmin(fmax(reduction, fmax(to_rounding, 1e-15)), 0.98);
}

static tcg_verdict judge(const tcg_assessor *A, const tcg_goal *goal, const assessment *S,
                         const double *z, double *r)
{
    const tricg_system *system = A->W->system;
    tcg_verdict V = {.residual = norm_in_H(&S->raw),
                     .backward_error = S->raw.worst_row,
                     .scaled = S->raw.scaled};
    bool within = V.residual <= goal->tolerance;
    bool strict = goal->level > 0 && !(V.residual <= goal->atol);
    double met = level_met(system, goal, S, &S->raw);
    int block = tcg_short_block(system);
    double size = S->sizes.largest_scaled[block];
    double doubt = over(tcg_null_steps(A->W, A->plain, A->size, V.null_step), size);
    double missing = over(cblas_dnrm2(TCG_MOST_NULL_VECTORS, V.null_step, 1), size);
    V.steps_matter = goal->projects && missing > (strict ? goal->level : within ? INFINITY : 0);

    /* Without rounding, if that could change the verdict, the correction or a poor estimate. */
    measures M = S->raw;
    bool singular = goal->projects;
    bool cleaned = false;
    if (strict ? !within || met > goal->level : within && met > LARGEST_ROUNDING) {
        V.stuck = remove_null(A, goal);
        cleaned = remove_rounding(A, goal) || singular;
        remove_null(A, goal);
        M = cleaned ? measure(A, r) : M;
        met = level_met(system, goal, S, &M);
    }
    double rounding = over(S->raw.scaled, goal->f_scaled);
    V.excess = strict ? fmax(met / goal->level, rounding / fmax(goal->level, LARGEST_ROUNDING)) : 0;
    if (strict && system->weight.nullity > 0) { /* what was set aside as null must not be large */
        V.excess = fmax(V.excess, fmax(missing, S->raw.worst_row - goal->rounding) / goal->level);
    }
    V.converged = within && V.excess <= 1;
    V.rounded = strict && !within && V.excess <= 1 && norm_in_H(&M) <= goal->tolerance &&
                SLACK * rounding <= goal->rtol && V.residual <= MOST_MAGNIFIED * goal->f_norm;
    V.worst_row = M.worst_row;
    estimate_errors(system, goal, S, &M, &V);
    V.error[block] = fmin(V.error[block] + missing + doubt, 1);

    /* If nothing else is left, what passed for rounding may yet be improved. */
    bool is_raw = !strict || M.scaled == 0 || (V.excess <= 1 && norm_in_H(&M) <= goal->tolerance);
    if (!V.converged && is_raw && (cleaned || singular)) {
        form_residual(A, goal, &S->sizes, z);
        V.stuck = remove_null(A, goal);
        M = measure(A, r);
    }
    V.norm = hypot(M.norms.long_side, M.norms.short_side);
    V.left = norm_in_H(&M);
    V.reduction = reduction_needed(goal, &V, is_raw);
    return V;
}

static assessment examine(const tcg_assessor *A, const tcg_goal *goal, const double *z,
                          bool is_zero, double *r)
{
    assessment S = {.sizes = tcg_measure_sizes(A->W, z, A->plain, A->size)};
    form_residual(A, goal, &S.sizes, is_zero ? NULL : z);
    S.rounding = DBL_EPSILON * scaled_norm(A->W, A->size, r);
    S.raw = measure(A, r);
    return S;
}

tcg_verdict tcg_assess(const tcg_assessor *A, const tcg_goal *goal, const double *z, double *r)
{
    assessment S = examine(A, goal, z, false, r);
    return judge(A, goal, &S, z, r);
}

/* Returns the norm that those rows have in f. */
static double solve_dirichlet_rows(const tricg_system *system, const double *f, double *z)
{
    int m = system->A.rows;
    double norm = 0;
    tcg_zero(tcg_order(system), z);
    for (int i = 0; i < tcg_order(system); i++) {
        if (tcg_is_fixed(system, i) && f[i] != 0) {
            double diagonal = i < m ? tcg_weight_diagonal(&system->M, i)
                                    : -tcg_weight_diagonal(&system->N, i - m);
            z[i] = f[i] / diagonal;
            norm = isfinite(z[i]) ? hypot(norm, f[i] / sqrt(fabs(diagonal))) : INFINITY;
        }
    }
    return norm;
}

tcg_verdict tcg_assess_start(const tcg_assessor *A, const tricg_request *request, tcg_goal *goal,
                             double *z, double *r)
{
    double rtol = request->rtol;
    bool strict = request->criterion == TRICG_CRITERION_FIELDS && rtol < 1;
    *goal = (tcg_goal){
        request->b,
        request->c,
        request->atol,
        rtol,
        .level = strict ? fmin(SLACK * rtol, sqrt(rtol)) : 0,
        .projects = A->W->system->weight.nullity > 0,
        .rounding = 2 * DBL_EPSILON,
        .amplification = 1,
    };
    tcg_right_hand_side(A->W->system, goal->b, goal->c, A->plain);
    double of_dirichlet_rows = solve_dirichlet_rows(A->W->system, A->plain, z);
    assessment S = examine(A, goal, z, of_dirichlet_rows == 0, r);
    double of_others = norm_in_H(&S.raw);
    goal->f_norm = isnan(S.raw.norms.long_side + S.raw.norms.short_block)
                       ? NAN
                       : hypot(of_dirichlet_rows, of_others);
    goal->f_scaled = S.raw.scaled;
    goal->tolerance = goal->atol + rtol * goal->f_norm;
    return judge(A, goal, &S, z, r);
}

double tcg_scaled_distance(const tcg_assessor *A, const double *z, const double *other)
{
    const tricg_system *system = A->W->system;
    for (int i = 0; i < tcg_order(system); i++) {
        A->size[i] = system->gauge->unit[i] * (z[i] - other[i]);
    }
    return tcg_root_of_dot(&A->W->op, tcg_order(system), A->size, A->size);
}

double tcg_unshifted_residual(const tcg_assessor *A, const tcg_goal *goal, const double *z,
                              double *r)
{
    const tricg_system *system = A->W->system;
    tcg_right_hand_side(system, goal->b, goal->c, A->plain);
    tcg_subtract_product(A->W, z, A->plain);
    for (int i = 0; i < tcg_order(system); i++) {
        double shift = i < system->A.rows ? system->options.shift_m : -system->options.shift_n;
        A->plain[i] += (system->row[i] & TCG_ROW_FLIPPED ? -shift : shift) * z[i];
    }
    return norm_in_H(&(measures){.norms = tcg_whiten(A->W, A->plain, r)});
}
