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
static bool may_beat(const tricg_system *system, tricg_weight kind, double steps)
{
    const tcg_root *R = tcg_long_root(system);
    return !tcg_is_good_enough_weight(steps) && !(kind == TRICG_WEIGHT_N && system->origin) &&
           !(kind == TRICG_WEIGHT_SCHUR && R->order && steps <= FEW_STEPS &&
             steps < STEPS_PER_ROOT / sqrt(R->least));
}

/* Any candidate after the first is done without if it cannot be had. A system that is loaded goes
 * by the steps, and one that is being reweighed for a solve by their time. */
static tricg_code choose(tcg_weight_maker *K)
{
    static const tricg_weight CHEAPEST_FIRST[] = {TRICG_WEIGHT_DIAGONAL, TRICG_WEIGHT_N,
                                                  TRICG_WEIGHT_SCHUR};
    tricg_system *system = K->system;
    tcg_weight best = {0};
    double least = INFINITY;
    tricg_weight folded = TRICG_WEIGHT_DEFAULT;
    K->steps = INFINITY;
    for (int i = 0; i < 3; i++) {
        bool absent = CHEAPEST_FIRST[i] == TRICG_WEIGHT_N &&
                      system->root[tcg_short_block(system)].semidefinite;
        if (absent || !may_beat(system, CHEAPEST_FIRST[i], K->steps)) {
            continue;
        }
        double steps = INFINITY;
        folded = CHEAPEST_FIRST[i];
        tricg_code code = tcg_make_weight(K, folded);
        code = code ? code : tcg_try_weight(system, &steps, &K->trial, K->error);
        if (code != TRICG_OK && i == 0) {
            return code;
        }
        double bytes = steps * tcg_system_step_bytes(system);
        if (code == TRICG_OK &&
            (i == 0 || tcg_is_better_weight(system->origin ? bytes : steps, least))) {
            K->stake = (system->origin ? SOLVES_STAKED_MIDWAY : SOLVES_STAKED) * bytes;
            K->stake *= system->origin && !tcg_long_root(system)->order ? EXACTNESS : 1;
            K->held =
                (double)(tcg_csr_bytes(&system->weight.W) + tcg_root_bytes(&system->weight.root));
            K->steps = steps;
            least = system->origin ? bytes : steps;
            tcg_weight_free(&best);
            best = system->weight;
            best.steps = fmin(steps, TRICG_DEFAULT_MAX_ITERATIONS);
            system->weight = (tcg_weight){0};
        }
        tcg_weight_free(&system->weight);
    }
    system->weight = best;
    return folded == best.kind ? TRICG_OK : tcg_fold(system, K->error);
}

tricg_system *tcg_reweigh(const tricg_system *system, const tricg_system_options *options,
                          tricg_weight known, double *steps)
{
    if (!known && (tcg_try_weight(system, steps, NULL, NULL) || *steps <= FEW_STEPS / 2)) {
        return NULL;
    }
    tricg_system *made = tcg_alloc(1, sizeof *made);
    if (!made) {
        return NULL;
    }
    *made = *system;
    made->origin = system;
    made->options = *options;
    made->options.shift_m = system->options.shift_m;
    made->options.shift_n = system->options.shift_n;
    made->restored = false;
    made->weight = (tcg_weight){0};
    made->B = made->Bt = made->own = (tcg_csr){0};
    tcg_weight_maker K = {made, .stake = INFINITY, .steps = *steps};
    double margin = *steps > DEFLATABLE_STEPS ? CLEARLY : 1.15;
    bool better = known ? tcg_make_weight(&K, known) == TRICG_OK
                        : choose(&K) == TRICG_OK && margin * K.steps * tcg_system_step_bytes(made) <
                                                        *steps * tcg_system_step_bytes(system);
    better = better && tcg_survey(made, K.trial, NULL) == TRICG_OK;
    free(K.trial);
    if (!better) {
        tricg_system_free(made);
        return NULL;
    }
    *steps = K.steps;
    return made;
}

tricg_code tcg_set_up_weight(tricg_system *system, tricg_error *error)
{
    tcg_weight_maker K = {system, .stake = INFINITY, .error = error};
    tricg_weight kind = system->restored ? system->weight.kind : system->options.weight;
    if (tcg_long_root(system)->semidefinite) {
        system->weight.kind = TRICG_WEIGHT_NONE;
        system->B = (tcg_csr){.rows = tcg_long_root(system)->n, .cols = (int)system->short_total};
        return TRICG_OK;
    }
    if (kind == TRICG_WEIGHT_DEFAULT) {
        bool semidefinite = system->root[tcg_short_block(system)].semidefinite;
        kind = semidefinite ? TRICG_WEIGHT_AUTO : TRICG_WEIGHT_N;
    }
    tricg_code code = kind == TRICG_WEIGHT_AUTO ? choose(&K) : tcg_make_weight(&K, kind);
    if (code == TRICG_OK && !system->restored) {
        code = tcg_survey(system, K.trial, error);
    } else if (code == TRICG_OK && system->weight.surveyed) {
        code = tcg_unwhiten_null_vectors(system, error);
    }
    free(K.trial);
    return code;
}
