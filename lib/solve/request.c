#include "solve/request.h"

#include "base/error.h"
#include "deflation/learner.h"
#include "deflation/subspace.h"
#include "direct/direct.h"
#include "solve/history.h"
#include "system/system.h"

static tricg_code check_limits(const tricg_request *request, tricg_error *error)
{
    if (!(request->rtol >= 0 && isfinite(request->rtol)) ||
        !(request->atol >= 0 && isfinite(request->atol))) {
        return tcg_fail(error, TRICG_INVALID, "rtol and atol must be finite and not negative");
    }
    if ((unsigned)request->criterion > TRICG_CRITERION_RESIDUAL) {
        return tcg_fail(error, TRICG_INVALID, "there is no criterion %d", (int)request->criterion);
    }
    if (request->max_iterations < 0 || request->expect_solves < 0 || !(request->timeout >= 0)) {
        return tcg_fail(
            error, TRICG_INVALID,
            "the iteration limit, the timeout and the solves expected must not be negative");
    }
    return TRICG_OK;
}

static tricg_code check_caches(const tricg_request *request, const tricg_system *system,
                               tricg_error *error)
{
    const tricg_learner *learner = request->learner;
    const tricg_subspace *subspace = request->subspace;
    const tricg_direct *direct = request->direct;
    if ((learner && learner->system != system) || (direct && direct->system->K != system->K) ||
        (request->history && request->history->K != system->K) ||
        (subspace && (subspace->system != system || !tcg_split_of(system) ||
                      subspace->V.length != system->split.B.cols))) {
        return tcg_fail(error, TRICG_INVALID,
                        "the learner, subspace, factor or history belongs to another system");
    }
    if ((learner != NULL) + (subspace != NULL) + (direct != NULL) > 1) {
        return tcg_fail(error, TRICG_INVALID,
                        "give just one of a learner, a subspace and a factor");
    }
    if (direct && !direct->rung) {
        return tcg_fail(error, TRICG_INVALID, "K has not been factored");
    }
    if (learner && (learner->process.size > 0 || learner->cycles > 0)) {
        return tcg_fail(error, TRICG_INVALID, "the learner has already taken steps");
    }
    return direct ? TRICG_OK : tcg_system_check_iteration(system, request->two_sided, error);
}

/* An assembled K's vectors are whole, so their values are counted through both halves. */
static tricg_code check_finite(const tcg_matrix *K, const double *const halves[2],
                               const char *const names[3], tricg_error *error)
{
    for (int half = 0; half < 2; half++) {
        int length = tcg_block_order(K, half);
        for (int i = 0; halves[half] && i < length; i++) {
            if (!isfinite(halves[half][i])) {
                return tcg_fail(error, TRICG_NOT_FINITE, "%s is not finite: value %d of %d is %s",
                                names[K->assembled ? 2 : half],
                                i + 1 + (K->assembled ? tcg_block_start(K, half) : 0),
                                K->assembled ? K->order : length,
                                isnan(halves[half][i]) ? "NaN" : "Inf");
            }
        }
    }
    return TRICG_OK;
}

static tricg_code check_vectors(const tricg_request *request, const tcg_matrix *K,
                                tricg_error *error)
{
    static const char *const OF_F[] = {"b", "c", "f"};
    static const char *const OF_Z[] = {"the guess for x", "the guess for y", "the guess"};
    if (!request->x || !request->y) {
        return tcg_fail(error, TRICG_INVALID, "x or y is NULL");
    }
    tricg_code code = check_finite(K, (const double *[]){request->b, request->c}, OF_F, error);
    return code || !request->use_guess
               ? code
               : check_finite(K, (const double *[]){request->x, request->y}, OF_Z, error);
}

/* All processes must refuse a request, or none. */
static tricg_code agree(const tricg_products *P, const tricg_request *request, tricg_code code,
                        tricg_error *error)
{
    if (code == TRICG_OK && request->timeout > 0) {
        code = tcg_fail(error, TRICG_INVALID,
                        "processes would not agree on a timeout; use the monitor");
    }
    double faults[] = {code != TRICG_OK, code == TRICG_NOT_FINITE};
    P->sum(P->context, faults, 2);
    return code || faults[0] == 0
               ? code
               : tcg_fail(error, faults[1] > 0 ? TRICG_NOT_FINITE : TRICG_INVALID,
                          "another process has refused its part of the request");
}

tricg_code tcg_request_read(tricg_request *request, const tricg_request *given,
                            const tricg_system *system, tricg_error *error)
{
    tricg_code code = tcg_read_sized(request, sizeof *request, given, "the request", error);
    code = code ? code : check_limits(request, error);
    code = code ? code : check_caches(request, system, error);
    code = code ? code : check_vectors(request, system->K, error);
    if (system->K->products.sum) {
        code = agree(&system->K->products, request, code, error);
    }
    if (code == TRICG_OK && request->learner) {
        request->two_sided |= request->learner->options.two_sided;
    }
    return code;
}
