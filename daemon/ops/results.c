#include "ops/results.h"

#include "systems/description.h"

#include <float.h>
#include <math.h>

bool results_add_solve(cJSON *results, const entry_t *entry, int64_t version,
                       const tricg_result *result, int64_t trace_length)
{
    const tricg_system_info *info = &entry->info;
    cJSON *object = cJSON_CreateObject();
    return cJSON_AddItemToArray(results, object) &&
           cJSON_AddStringToObject(object, "status", PROTO_STATUSES[result->status]) &&
           cJSON_AddStringToObject(object, "method", result->method) &&
           json_add_number(object, "iterations", (double)result->iterations) &&
           json_add_number(object, "residual", result->residual) &&
           json_add_number(object, "relative_residual", result->relative_residual) &&
           json_add_number(object, "deflation", result->deflation) &&
           json_add_number(object, "seconds", result->seconds) &&
           json_add_number(object, "rhs_norm", result->rhs_norm) &&
           json_add_number(object, "backward_error", result->backward_error) &&
           json_add_number(object, "x_error", result->x_error) &&
           json_add_number(object, "y_error", result->y_error) &&
           cJSON_AddStringToObject(object, "weight", weight_name(result->weight)) &&
           cJSON_AddStringToObject(object, "inverse", PROTO_INVERSES[result->inverse]) &&
           cJSON_AddStringToObject(object, "norm",
                                   result->diagonal_norm ? "diagonals" : "blocks") &&
           cJSON_AddBoolToObject(object, "measured", result->measured) &&
           cJSON_AddBoolToObject(object, "singular", result->singular) &&
           (!result->notice[0] || cJSON_AddStringToObject(object, "notice", result->notice)) &&
           ((info->shift_m == 0 && info->shift_n == 0) ||
            json_add_number(object, "unshifted_residual", result->unshifted_residual)) &&
           json_add_number(object, "version", (double)version) &&
           (trace_length < 0 || json_add_number(object, "trace_length", (double)trace_length));
}

/* The recurrence's estimates go on falling, to zero, where the errors themselves cannot. */
static const double *above_rounding(const tricg_subspace_info *info, double *errors)
{
    double largest = 0;
    for (int i = 0; i < info->triplets; i++) {
        largest = fmax(largest, info->singular_values[i]);
    }
    for (int i = 0; i < info->triplets; i++) {
        errors[i] = fmax(info->errors[i], DBL_EPSILON * largest);
    }
    return errors;
}

/* Under any weight but N the values are not singular ones, so they go by another name. */
static bool add_eigenvalues(cJSON *reply, const tricg_subspace_info *info)
{
    double values[2][PROTO_TRIPLETS_MAX];
    for (int i = 0; i < info->triplets; i++) {
        values[0][i] = info->singular_values[i] * info->singular_values[i];
        values[1][i] = info->singular_values[i] * info->errors[i];
    }
    return json_add_numbers(reply, "eigenvalues", values[0], info->triplets) &&
           json_add_numbers(reply, "eigenvalue_errors", values[1], info->triplets);
}

cJSON *results_of_svd(const entry_t *entry, int64_t version, const tricg_subspace *learnt)
{
    tricg_subspace_info info = {.size = sizeof info};
    if (learnt) {
        tricg_subspace_describe(learnt, &info);
    }
    double errors[PROTO_TRIPLETS_MAX] = {0};
    info.errors = above_rounding(&info, errors);
    cJSON *reply = cJSON_CreateObject();
    bool singular = entry->info.weight == TRICG_WEIGHT_N;
    int count = singular ? info.triplets : 0;
    return json_complete(
        reply, json_add_numbers(reply, "singular_values", info.singular_values, count) &&
                   json_add_numbers(reply, "errors", info.errors, count) &&
                   (singular || add_eigenvalues(reply, &info)) &&
                   cJSON_AddStringToObject(reply, "weight", weight_name(entry->info.weight)) &&
                   json_add_number(reply, "cycles", info.cycles) &&
                   json_add_number(reply, "version", (double)version));
}
