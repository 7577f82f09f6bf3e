/* Choosing among the weights, by a few steps under each. */
#include "base/memory.h"
#include "setup/fold.h"
#include "setup/setup.h"
#include "setup/weight.h"

#include <math.h>
#include <stdlib.h>

/* A candidate may cost this many solves with the best one before it; fewer if a solve is waiting.
 */
static const double SOLVES_STAKED = 30, SOLVES_STAKED_MIDWAY = 1;

/* A solve of few steps is not worth a gamble. Under `schur` it takes at least the second number,
 * over the root of the least eigenvalue of the scaled M. */
static const double FEW_STEPS = 80, STEPS_PER_ROOT = 3;

/* If M is diagonal, `schur` solves in a step or two, and is worth that many times the stake. */
static const double EXACTNESS = 10;

/* Another weight must be this much faster than N, under which deflation gains the most, unless N's
 * solves are too short to have much to deflate. */
static const double CLEARLY = 2, DEFLATABLE_STEPS = 200;

/* `schur` is only as good as diag(M) is like M. */
static bool may_beat(const tcg_split *split, tricg_weight kind, double steps)
{
    const tcg_root *R = tcg_long_root(split);
    return !tcg_is_good_enough_weight(steps) && !(kind == TRICG_WEIGHT_N && split->borrows) &&
           !(kind == TRICG_WEIGHT_SCHUR && R->order && steps <= FEW_STEPS &&
             steps < STEPS_PER_ROOT / sqrt(R->least));
}

/* Any candidate after the first is done without if it cannot be had. A system that is loaded goes
 * by the steps, and one that is being reweighed for a solve by their time. */
static tricg_code choose(tcg_weight_maker *K)
{
    static const tricg_weight CHEAPEST_FIRST[] = {TRICG_WEIGHT_DIAGONAL, TRICG_WEIGHT_N,
                                                  TRICG_WEIGHT_SCHUR};
    tcg_split *split = K->split;
    tcg_weight best = {0};
    double least = INFINITY;
    tricg_weight folded = TRICG_WEIGHT_DEFAULT;
    K->steps = INFINITY;
    for (int i = 0; i < 3; i++) {
        bool absent =
            CHEAPEST_FIRST[i] == TRICG_WEIGHT_N && split->root[tcg_short_block(split)].semidefinite;
        if (absent || !may_beat(split, CHEAPEST_FIRST[i], K->steps)) {
            continue;
        }
        double steps = INFINITY;
        folded = CHEAPEST_FIRST[i];
        tricg_code code = tcg_make_weight(K, folded);
        code = code ? code : tcg_try_weight(split, &steps, &K->trial, K->error);
        if (code != TRICG_OK && i == 0) {
            return code;
        }
        double bytes = steps * tcg_split_step_bytes(split);
        if (code == TRICG_OK &&
            (i == 0 || tcg_is_better_weight(split->borrows ? bytes : steps, least))) {
            K->stake = (split->borrows ? SOLVES_STAKED_MIDWAY : SOLVES_STAKED) * bytes;
            K->stake *= split->borrows && !tcg_long_root(split)->order ? EXACTNESS : 1;
            K->held =
                (double)(tcg_csr_bytes(&split->weight.W) + tcg_root_bytes(&split->weight.root));
            K->steps = steps;
            least = split->borrows ? bytes : steps;
            tcg_weight_free(&best);
            best = split->weight;
            best.steps = fmin(steps, TRICG_DEFAULT_MAX_ITERATIONS);
            split->weight = (tcg_weight){0};
        }
        tcg_weight_free(&split->weight);
    }
    split->weight = best;
    return folded == best.kind ? TRICG_OK : tcg_fold(split, K->error);
}

static bool find_better(tcg_split *made, const tcg_split *split, tricg_weight known, double *steps)
{
    made->weight = split->weight; /* for the trial alone */
    bool is_quick = !known && (tcg_try_weight(made, steps, NULL, NULL) || *steps <= FEW_STEPS / 2);
    made->weight = (tcg_weight){0};
    made->B = made->Bt = made->own = (tcg_csr){0};
    if (is_quick) {
        return false;
    }
    tcg_weight_maker K = {made, .stake = INFINITY, .steps = *steps};
    double margin = *steps > DEFLATABLE_STEPS ? CLEARLY : 1.15;
    bool better = known ? tcg_make_weight(&K, known) == TRICG_OK
                        : choose(&K) == TRICG_OK && margin * K.steps * tcg_split_step_bytes(made) <
                                                        *steps * tcg_split_step_bytes(split);
    better = better && tcg_survey(made, K.trial, NULL) == TRICG_OK;
    free(K.trial);
    *steps = better ? K.steps : *steps;
    return better;
}

bool tcg_reweigh(tcg_split *made, const tcg_split *split, const tricg_system_options *options,
                 tricg_weight known, double *steps)
{
    *made = *split;
    made->borrows = true;
    made->restored = false;
    made->null = (tcg_null){0};
    if (tcg_begin_set_up(made, options, NULL) != TRICG_OK) {
        tcg_end_set_up(made);
        return false;
    }
    bool better = find_better(made, split, known, steps);
    tcg_end_set_up(made);
    if (!better) {
        tcg_split_free(made);
    }
    return better;
}

tricg_code tcg_set_up_weight(tcg_split *split, tricg_error *error)
{
    tcg_weight_maker K = {split, .stake = INFINITY, .error = error};
    tricg_weight kind = split->restored ? split->weight.kind : split->asked;
    if (tcg_long_root(split)->semidefinite) {
        split->weight.kind = TRICG_WEIGHT_NONE;
        split->B = (tcg_csr){.rows = tcg_long_root(split)->n, .cols = (int)split->short_total};
        return TRICG_OK;
    }
    if (kind == TRICG_WEIGHT_DEFAULT) {
        bool semidefinite = split->root[tcg_short_block(split)].semidefinite;
        kind = semidefinite ? TRICG_WEIGHT_AUTO : TRICG_WEIGHT_N;
    }
    tricg_code code = kind == TRICG_WEIGHT_AUTO ? choose(&K) : tcg_make_weight(&K, kind);
    if (code == TRICG_OK && !split->restored) {
        code = tcg_survey(split, K.trial, error);
    } else if (code == TRICG_OK && split->weight.surveyed) {
        code = tcg_unwhiten_null_vectors(split, error);
    }
    free(K.trial);
    return code;
}
