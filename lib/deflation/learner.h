/* gSSY-DR(p, k): cycles of the gSSY process, each restarted from its k largest triplets. Under
 * a weight other than N the outliers lie at both ends of the spectrum, and it keeps some of each.
 *
 * A Krylov space sees one copy of a repeated value, and nothing that its start is orthogonal to.
 * So when the triplets have converged, a probe cycle from a random vector looks for larger ones.
 */
#ifndef TCG_LEARNER_H
#define TCG_LEARNER_H

#include "deflation/ritz.h"
#include "krylov/control.h"

typedef enum tcg_phase {
    TCG_UNSEEDED,
    TCG_CYCLING,
    TCG_PROBING,
    TCG_FINISHED,
} tcg_phase;

struct tricg_learner {
    const tricg_system *system;
    tricg_learner_options options; /* with k, p and max_cycles filled in */
    bool both_ends;
    bool automatic; /* the caller left k to us */
    bool thrifty;   /* and the cycles too, so we stop when they do not pay */
    bool futile;    /* they do not */
    tcg_phase phase;
    int cycles;
    double spent; /* bytes read */

    /* As of the last restart: */
    int converged;
    double *error;  /* of each kept triplet */
    tcg_range rest; /* of the values that were not kept */
    double floor;   /* the smallest value seen */
    double cut;     /* the largest coupling that a probe has set to zero */

    tcg_gssy process;
    tcg_ritz ritz;
    tcg_pivot *pivot; /* TriCG-DR's D and xi, for each pair of the basis */
    tcg_pair *xi;
    void *block;
    size_t bytes;
};

/* The error below which a triplet has converged, given the first value. */
double tcg_learner_tolerance(const tricg_learner *learner, double first);

/* Fills learner->ritz from its process, or from a leading part of that. */
void tcg_learner_ritz(tricg_learner *learner, const tcg_gssy *P);

/* One step of the process, with now and then a look at whether it is worth going on. */
void tcg_learner_step(const tcg_operator *op, tricg_learner *learner);

bool tcg_cycle_is_full(const tricg_learner *learner);

/* Restarts the process and moves on to the next phase if it is time. The cycle may be short. */
void tcg_end_cycle(const tcg_operator *op, tricg_learner *learner);

/* Steps until the learner has finished or control stops it. */
void tcg_learn(const tcg_operator *op, tricg_learner *learner, tcg_control *control);

/* The leading converged triplets of the last restart, valid until the next one. */
tcg_triplets tcg_learner_triplets(const tricg_learner *learner);

/* How many of these leading values repay their projection. `rest` has those outside. */
int tcg_worth_deflating(const tricg_learner *learner, const double *sigma, int count,
                        tcg_range rest);

double tcg_learning_step_bytes(const tricg_learner *learner);

/* Whether `steps` more are likely to be repaid, going by the triplets in learner->ritz. */
bool tcg_learning_pays(const tricg_learner *learner, int steps);

#endif
