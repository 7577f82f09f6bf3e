/* Setting a split up. */
#ifndef TCG_SETUP_H
#define TCG_SETUP_H

#include "split/split.h"

/* Factors M and N, and settles the weight. Of the options it uses the memory limit and `admit`. */
tricg_code tcg_set_up(tcg_split *split, const tricg_system_options *options, tricg_error *error);

/* Fills in K, which must be empty, and its split from the caller's products. */
tricg_code tcg_set_up_products(tcg_matrix *K, tcg_split *split, const tricg_products *products,
                               tricg_error *error);

/* Makes a split under a weight that is clearly faster than its own, N. False if there is none, or
 * no memory for it. `known` names the one to take, unless it is TRICG_WEIGHT_DEFAULT. `steps` gets
 * those of a solve, if they were tried. */
bool tcg_reweigh(tcg_split *made, const tcg_split *split, const tricg_system_options *options,
                 tricg_weight known, double *steps);

/* Copies from the version before each root whose block is the same, or else its ordering if the
 * pattern is. False if memory ran out. */
bool tcg_inherit_roots(tcg_split *split, const tcg_split *previous);

/* ---- Their steps ---- */

/* Between these, the split has its blocks and the options. The end is always due. */
tricg_code tcg_begin_set_up(tcg_split *split, const tricg_system_options *options,
                            tricg_error *error);
void tcg_end_set_up(tcg_split *split);

/* Asks for that many bytes besides those that are held. */
tricg_code tcg_admit_split(const tcg_split *split, double bytes, const char *what,
                           tricg_error *error);

/* The root that stands in for each semidefinite block. */
tricg_code tcg_make_stand_ins(tcg_split *split, tricg_error *error);

/* Makes the weight that was asked for, or the restored one, and folds A for it. */
tricg_code tcg_set_up_weight(tcg_split *split, tricg_error *error);

/* The steps that a solve would take under the system's present weight, going by a few of them.
 * Under `diagonal` those are also the first of the survey, and are left in `kept`, if that is
 * given, for the caller to free(). */
typedef struct tcg_trial tcg_trial;
tricg_code tcg_try_weight(const tcg_split *split, double *steps, tcg_trial **kept,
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
tricg_code tcg_survey(tcg_split *split, tcg_trial *trial, tricg_error *error);

/* The part of that which a restored system lacks. */
tricg_code tcg_unwhiten_null_vectors(tcg_split *split, tricg_error *error);

#endif
