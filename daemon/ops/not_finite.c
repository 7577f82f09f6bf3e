#include "ops/not_finite.h"

#include <math.h>

static bool locate(const char *name, const double *values, int64_t length, proto_error *error)
{
    for (int64_t i = 0; i < length; i++) {
        if (!isfinite(values[i])) {
            proto_set_error(error, PROTO_INVALID, "%s is not finite: value %ld of %ld is %s", name,
                            (long)i + 1, (long)length, isnan(values[i]) ? "NaN" : "Inf");
            return true;
        }
    }
    return false;
}

bool not_finite_locate(const arguments_t *given, const tricg_request *column, int64_t m, int64_t n,
                       proto_error *error)
{
    if (given->whole_f ? locate("f", column->b, m + n, error)
                       : locate("b", column->b, m, error) || locate("c", column->c, n, error)) {
        return true;
    }
    return given->guess && (given->whole_z ? locate("the guess", column->x, m + n, error)
                                           : locate("the guess for x", column->x, m, error) ||
                                                 locate("the guess for y", column->y, n, error));
}
