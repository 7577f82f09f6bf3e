/* Asking for memory before it is taken. */
#include "base/error.h"
#include "system/system.h"

/* Bytes, with room to spare, for the copies of an entry and for the vectors of the gauge and
 * of a solve. */
static const double BYTES_PER_ENTRY = 48;
static const double BYTES_PER_UNKNOWN = 260;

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
    return tcg_admit(options, BYTES_PER_ENTRY * entries + BYTES_PER_UNKNOWN * unknowns,
                     "a system of this size", error);
}

double tcg_solve_allowance(const tricg_system *system)
{
    return BYTES_PER_UNKNOWN * ((double)system->A.rows + system->A.cols);
}
