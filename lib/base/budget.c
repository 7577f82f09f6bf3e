#include "base/budget.h"

#include "base/error.h"

/* Bytes, with room to spare, for the copies of an entry and for the vectors of the gauge and
 * of a solve. */
static const double BYTES_PER_ENTRY = 36;
static const double GAUGE_BYTES_PER_UNKNOWN = 64;
static const double SOLVE_BYTES_PER_UNKNOWN = 196;

tricg_code tcg_admit(const tricg_system_options *options, double bytes, const char *what,
                     tricg_error *error)
{
    if (options->memory_limit > 0 && bytes > (double)options->memory_limit) {
        return tcg_fail(error, TRICG_NO_MEMORY, "%s needs %.0f bytes, but only %zu are available",
                        what, bytes, options->memory_limit);
    }
    if (bytes > (double)(SIZE_MAX / 2) ||
        (options->admit && !options->admit(options->context, (size_t)bytes, what))) {
        return tcg_fail(error, TRICG_NO_MEMORY, "%s needs %.0f bytes, which were not granted", what,
                        bytes);
    }
    return TRICG_OK;
}

tricg_code tcg_admit_matrices(const tricg_system_options *options, double entries, double unknowns,
                              tricg_error *error)
{
    double vectors = GAUGE_BYTES_PER_UNKNOWN * unknowns + tcg_solve_allowance(unknowns);
    return tcg_admit(options, BYTES_PER_ENTRY * entries + vectors, "a system of this size", error);
}

double tcg_solve_allowance(double unknowns)
{
    return SOLVE_BYTES_PER_UNKNOWN * unknowns;
}
