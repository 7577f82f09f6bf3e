/* Factoring K. Without pivoting that needs pivots that are not too small, so they are raised as
 * far as a trial solve shows that it must be. Refinement is against K itself either way. */
#include "base/error.h"
#include "base/random.h"
#include "direct/direct.h"
#include "direct/fronts.h"
#include "krylov/vector.h"
#include "system/whitened.h"

#include <stdlib.h>

/* At 1e-8 the change to K and the rounding that it magnifies are about equal. */
static const double REGULARISATIONS[] = {0, 1e-8, 1e-6, 1e-4};
enum { ATTEMPTS = sizeof REGULARISATIONS / sizeof *REGULARISATIONS, TRIAL_STEPS = 2 };

static const double SOUND = 1e-6; /* a relative residual after those steps */

/* The pivots of a block may be raised, unless it is the gauge's base and definite. */
static void set_least_pivots(const tricg_direct *direct, double regularisation, double *least)
{
    const tricg_system *system = direct->system;
    for (int k = 0; k < direct->root.n; k++) {
        int row = direct->root.order[k];
        int block = row < system->A.rows ? TCG_OF_M : TCG_OF_N;
        bool weak = block != system->gauge->base || system->root[block].semidefinite;
        double root = weak && !tcg_is_fixed(system, row) ? system->gauge->root[row] : 0;
        least[k] = (block == TCG_OF_M ? 1 : -1) * regularisation * root * root;
    }
}

static tricg_code factor_with(tricg_direct *direct, double regularisation,
                              const tricg_system_options *options, tricg_error *error)
{
    tcg_csr K = {0};
    tcg_pivots pivots = {tcg_alloc(direct->root.n, sizeof(double)), direct->sign};
    tcg_panels_free(&direct->root.L);
    tricg_code code =
        pivots.least && tcg_assemble(&K, direct->system) ? TRICG_OK : tcg_no_memory(error, "K");
    if (code == TRICG_OK) {
        set_least_pivots(direct, regularisation, pivots.least);
        code = tcg_fronts_factor(&direct->supernodes, &K, direct->system->parts, options,
                                 &direct->root, pivots, error);
    }
    direct->info.regularisation = 0;
    for (int k = 0; code == TRICG_OK && k < direct->root.n; k++) {
        direct->info.regularisation =
            pivots.least[k] != 0 ? regularisation : direct->info.regularisation;
    }
    tcg_csr_free(&K);
    free(pivots.least);
    return code;
}

static double residual_norm(const tcg_whitened *W, const double *z, double *r, double *scratch)
{
    int order = tcg_order(W->system);
    tcg_zero(order, r);
    tcg_subtract_product(W, z, r);
    for (int i = 0; i < order; i++) {
        scratch[i] = r[i] / W->system->gauge->root[i];
    }
    return tcg_root_of_dot(&W->op, order, scratch, scratch);
}

/* Refines a random z towards the solution of K z = 0, and gives what is left of its residual. */
static tricg_code try_out(const tricg_direct *direct, double *left, tricg_error *error)
{
    const tricg_system *system = direct->system;
    size_t order = tcg_order(system);
    double *z = tcg_alloc(2 * order + tcg_direct_scratch(direct), sizeof *z);
    if (!z) {
        return tcg_no_memory(error, "trying the factor of K");
    }
    double *r = z + order;
    double *scratch = r + order;
    tcg_whitened W = {.op.team.parts = 1, .system = system};
    uint64_t random = tcg_seed(0, 3);
    for (int i = 0; i < (int)order; i++) {
        z[i] = tcg_is_fixed(system, i) ? 0 : tcg_uniform(&random) / system->gauge->root[i];
    }
    double first = residual_norm(&W, z, r, scratch);
    *left = first > 0;
    for (int step = 0; *left > SOUND && step < TRIAL_STEPS; step++) {
        tcg_direct_solve(direct, &W.op.team, 1, &r, scratch);
        tcg_axpy((int)order, 1, r, z);
        *left = residual_norm(&W, z, r, scratch) / first;
    }
    free(z);
    return TRICG_OK;
}

static tricg_code factor_soundly(tricg_direct *direct, const tricg_system_options *options,
                                 tricg_error *error)
{
    const tricg_system *system = direct->system;
    int best = -1;
    int attempt = system->root[TCG_OF_M].semidefinite || system->root[TCG_OF_N].semidefinite;
    double least = INFINITY;
    tricg_code code = TRICG_OK;
    for (; attempt < ATTEMPTS && least > SOUND; attempt++) {
        double left = INFINITY;
        code = factor_with(direct, REGULARISATIONS[attempt], options, error);
        code = code ? code : try_out(direct, &left, error);
        if (code != TRICG_OK && code != TRICG_NOT_FINITE) {
            return code;
        }
        best = left < least ? attempt : best;
        least = fmin(least, left);
    }
    return best < 0 || best == attempt - 1
               ? code
               : factor_with(direct, REGULARISATIONS[best], options, error);
}

tricg_code tricg_direct_factor(tricg_direct *direct, const tricg_system_options *options,
                               tricg_error *error)
{
    if (direct->info.factored) {
        return TRICG_OK;
    }
    tricg_system_options limits;
    tricg_code code = tcg_read_sized(&limits, sizeof limits, options, "the options", error);
    code = code ? code : tcg_admit(&limits, (double)direct->info.peak_bytes, "factoring K", error);
    if (code == TRICG_OK && !direct->sign && !(direct->sign = tcg_alloc(direct->root.n, 1))) {
        code = tcg_no_memory(error, "the factor of K");
    }
    code = code ? code : factor_soundly(direct, &limits, error);
    if (code != TRICG_OK) {
        tcg_panels_free(&direct->root.L);
    }
    direct->info.factored = code == TRICG_OK;
    return code;
}
