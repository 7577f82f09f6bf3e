#include "deflation/learner.h"
#include "krylov/vector.h"
#include "system/system.h"

static const double RELATIVE_TOLERANCE = 1e-12;
static const double CLEAR_GAP = 1.5;

/* Enough to find a value that stands clear of the rest, which is all that deflation needs. */
enum { SHORT_PROBE = 20 };

/* Steps of the first cycle between looks at the spectrum. */
enum { REVIEW_STEPS = 48 };

double tcg_learner_tolerance(const tricg_learner *learner, double first)
{
    double largest = learner->both_ends ? sqrt(learner->system->split.weight.largest) : first;
    double given = learner->options.tolerance;
    return given > 0 ? given : RELATIVE_TOLERANCE * largest;
}

void tcg_learner_ritz(tricg_learner *learner, const tcg_gssy *P)
{
    double rounding =
        1000 * DBL_EPSILON * learner->system->split.weight.largest; /* of an eigenvalue */
    tcg_ritz_compute(&learner->ritz, P, learner->both_ends, sqrt(rounding));
}

static void compute_triplets(tricg_learner *learner)
{
    const tcg_ritz *R = &learner->ritz;
    tcg_learner_ritz(learner, &learner->process);
    bool singular = R->count == 0 || R->count < learner->process.size;
    learner->floor = singular ? 0 : fmin(learner->floor, R->sigma[R->count - 1]);
}

void tcg_learner_step(const tcg_operator *op, tricg_learner *learner)
{
    tcg_gssy_step(op, &learner->process);
    learner->spent += tcg_learning_step_bytes(learner);
    if (learner->thrifty && learner->cycles == 0 && learner->process.size % REVIEW_STEPS == 0) {
        compute_triplets(learner);
        learner->futile = !tcg_learning_pays(learner, REVIEW_STEPS);
    }
}

bool tcg_cycle_is_full(const tricg_learner *learner)
{
    const tcg_gssy *P = &learner->process;
    if (P->size == learner->options.p || P->overflowed) {
        return true;
    }
    if (learner->phase == TCG_PROBING) {
        return learner->automatic && P->size - P->kept >= SHORT_PROBE;
    }
    return learner->futile;
}

/* Whether a probe has found a value that belongs among the k wanted. After giving up on the rest
 * of the spectrum, only one that stands well clear of that rest will do. */
static bool has_newcomer(const tricg_learner *learner, int wanted, double tolerance)
{
    const tcg_ritz *R = &learner->ritz;
    const tcg_gssy *P = &learner->process;
    double clear = learner->futile ? CLEAR_GAP * learner->rest.high : 0;
    for (int i = 0; i < wanted && R->sigma[i] > clear; i++) {
        if (i >= P->kept ||
            fabs(R->sigma[i] - P->alpha[i]) > tolerance + RELATIVE_TOLERANCE * R->sigma[0]) {
            return true;
        }
    }
    return false;
}

static bool all_converged(const tcg_ritz *R, int wanted, double tolerance)
{
    int i = 0;
    while (i < wanted && tcg_ritz_error(R, i) <= tolerance) {
        i++;
    }
    return i == wanted;
}

/* Cuts the converged triplets loose from the process, and gives it a random start. */
static void begin_probe(const tcg_operator *op, tricg_learner *learner)
{
    tcg_gssy *P = &learner->process;
    for (int i = 0; i < P->kept; i++) {
        learner->cut = fmax(learner->cut, learner->error[i]);
        P->beta[i] = P->gamma[i] = 0;
    }
    tcg_gssy_seed(op, P, NULL, NULL);
    learner->phase = TCG_PROBING;
}

static void restart(const tcg_operator *op, tricg_learner *learner, double tolerance)
{
    const tcg_ritz *R = &learner->ritz;
    tcg_ritz_restart(&op->team, R, &learner->process);
    learner->converged = 0;
    for (int i = 0; i < R->count; i++) {
        learner->error[i] = fmax(tcg_ritz_error(R, i), learner->cut);
        learner->converged += tcg_ritz_error(R, i) <= tolerance;
    }
}

void tcg_end_cycle(const tcg_operator *op, tricg_learner *learner)
{
    tcg_gssy *P = &learner->process;
    tcg_ritz *R = &learner->ritz;
    compute_triplets(learner);
    int wanted = R->count < learner->options.k ? R->count : learner->options.k;
    double tolerance = tcg_learner_tolerance(learner, R->count > 0 ? R->sigma[0] : 0);
    if (learner->phase == TCG_PROBING && !has_newcomer(learner, wanted, tolerance)) {
        P->size = P->kept;
        learner->phase = TCG_FINISHED;
        return;
    }

    bool done = all_converged(R, wanted, tolerance);
    learner->futile = learner->thrifty && !done &&
                      ((learner->futile && learner->phase == TCG_CYCLING) ||
                       !tcg_learning_pays(learner, learner->options.p - wanted));
    bool spans_all = P->size >= learner->system->split.short_total;
    bool last = ++learner->cycles >= learner->options.max_cycles || spans_all || P->overflowed;

    /* Unconverged triplets are kept only to be improved. */
    learner->rest = tcg_ritz_select(R, P, wanted, last || learner->futile ? tolerance : INFINITY);
    restart(op, learner, tolerance);
    bool outliers =
        !learner->both_ends && P->kept > 0 && P->alpha[0] > CLEAR_GAP * learner->rest.high;
    if (last || (learner->futile && !outliers)) {
        learner->phase = TCG_FINISHED;
    } else if (done || learner->futile) {
        begin_probe(op, learner);
    } else {
        learner->phase = TCG_CYCLING;
    }
}

void tcg_learn(const tcg_operator *op, tricg_learner *learner, tcg_control *control)
{
    if (learner->phase == TCG_UNSEEDED) {
        tcg_gssy_seed(op, &learner->process, NULL, NULL);
        learner->phase = TCG_CYCLING;
    }
    while (learner->phase != TCG_FINISHED) {
        control->progress.triplets = learner->converged;
        if (!tcg_may_step(control, 0)) {
            return;
        }
        tcg_learner_step(op, learner);
        if (tcg_cycle_is_full(learner)) {
            tcg_end_cycle(op, learner);
        }
    }
}

tcg_triplets tcg_learner_triplets(const tricg_learner *learner)
{
    const tcg_gssy *P = &learner->process;
    tcg_triplets S = {.sigma = P->alpha, .error = learner->error, .V = P->V};
    if (P->two_sided) {
        S.U = P->U;
    }
    while (S.count < P->kept && S.error[S.count] <= tcg_learner_tolerance(learner, S.sigma[0])) {
        S.count++;
    }
    return S;
}
