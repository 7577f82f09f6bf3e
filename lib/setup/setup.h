/* The steps of tricg_system_factor after M and N, some of which products take too. */
#ifndef TCG_SETUP_H
#define TCG_SETUP_H

#include "system/system.h"

/* Makes and measures the gauge, and from it the root that stands in for a semidefinite block. */
tricg_code tcg_set_up_gauge(tricg_system *system, tricg_error *error);

/* Makes the weight that the options ask for, or the restored one, and folds A for it. */
tricg_code tcg_set_up_weight(tricg_system *system, tricg_error *error);

/* A factored system under a weight that is clearly faster than its own, N; or NULL if there is
 * none, or no memory for it. `known` names the one to take, unless it is TRICG_WEIGHT_DEFAULT.
 * `steps` gets those of a solve, if they were tried. */
tricg_system *tcg_reweigh(const tricg_system *system, const tricg_system_options *options,
                          tricg_weight known, double *steps);

/* The steps that a solve would take under the system's present weight, going by a few of them.
 * Under `diagonal` those are also the first of the survey, and are left in `kept`, if that is
 * given, for the caller to free(). */
typedef struct tcg_trial tcg_trial;
tricg_code tcg_try_weight(const tricg_system *system, double *steps, tcg_trial **kept,
                          tricg_error *error);

/* Whether a weight that costs more is worth it, and whether any could be. */
static inline bool tcg_is_better_weight(double steps, double best)
{
    return 1.15 * steps < best;
}

static inline bool tcg_is_good_enough_weight(double steps)
{
    return steps <= 4;
}

/* Finds the ends of the spectrum and the null vectors. The weight N seldom needs that. */
tricg_code tcg_survey(tricg_system *system, tcg_trial *trial, tricg_error *error);

/* The part of that which a restored system lacks. */
tricg_code tcg_unwhiten_null_vectors(tricg_system *system, tricg_error *error);

#endif
