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
    if (request->max_iterations < 0 || !(request->timeout >= 0)) {
        return tcg_fail(error, TRICG_INVALID,
                        "the iteration limit and the timeout must not be negative");
    }
    return TRICG_OK;
}

static tricg_code check_caches(const tricg_request *request, const tricg_system *system,
                               tricg_error *error)
{
    const tricg_learner *learner = request->learner;
    const tricg_subspace *subspace = request->subspace;
    const tricg_direct *direct = request->direct;
    if ((learner && learner->system != system) || (direct && direct->system != system) ||
        (request->history && request->history->system != system) ||
        (subspace && (subspace->system != system || subspace->V.length != system->B.cols))) {
        return tcg_fail(error, TRICG_INVALID,
                        "the learner, subspace, factor or history belongs to another system");
    }
    if ((learner != NULL) + (subspace != NULL) + (direct != NULL) > 1) {
        return tcg_fail(error, TRICG_INVALID,
                        "give just one of a learner, a subspace and a factor");
    }
    if (direct && !direct->info.factored) {
        return tcg_fail(error, TRICG_INVALID, "K has not been factored");
    }
    if (learner && (learner->process.size > 0 || learner->cycles > 0)) {
        return tcg_fail(error, TRICG_INVALID, "the learner has already taken steps");
    }
    return direct ? TRICG_OK : tcg_system_check_iteration(system, request->two_sided, error);
}

static tricg_code check_finite(const double *vector, int length, const char *name,
                               tricg_error *error)
{
    for (int i = 0; vector && i < length; i++) {
        if (!isfinite(vector[i])) {
            return tcg_fail(error, TRICG_NOT_FINITE, "%s is not finite: value %d of %d is %s", name,
                            i + 1, length, isnan(vector[i]) ? "NaN" : "Inf");
        }
    }
    return TRICG_OK;
}

static tricg_code check_vectors(const tricg_request *request, int m, int n, tricg_error *error)
{
    if (!request->x || !request->y) {
        return tcg_fail(error, TRICG_INVALID, "x or y is NULL");
    }
    tricg_code code = check_finite(request->b, m, "b", error);
    code = code ? code : check_finite(request->c, n, "c", error);
    if (request->use_guess) {
        code = code ? code : check_finite(request->x, m, "the guess for x", error);
        code = code ? code : check_finite(request->y, n, "the guess for y", error);
    }
    return code;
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
    code = code ? code : check_vectors(request, system->A.rows, system->A.cols, error);
    if (system->products.sum) {
        code = agree(&system->products, request, code, error);
    }
    if (code == TRICG_OK && request->learner) {
        request->two_sided |= request->learner->options.two_sided;
    }
    return code;
}

int tcg_request_triplets(const tricg_request *request)
{
    if (request->learner) {
        return request->learner->options.k;
    }
    return request->subspace ? request->subspace->info.triplets : 0;
}
